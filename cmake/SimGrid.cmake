# libvring_simgrid.a: what vring/velocity.h and vring/case.h need, for a cluster that SimGrid simulates.

find_program(SMPICC smpicc)
find_program(SMPICXX smpicxx)
if(NOT SMPICC OR NOT SMPICXX)
  vring_missing("SimGrid's smpicc" "libsimgrid-dev" "module load simgrid")
endif()
string(REPLACE "<CMAKE_C_COMPILER>" "\"${SMPICC}\"" CMAKE_C_COMPILE_OBJECT "${CMAKE_C_COMPILE_OBJECT}")
string(REPLACE "<CMAKE_CXX_COMPILER>" "\"${SMPICXX}\"" CMAKE_CXX_COMPILE_OBJECT "${CMAKE_CXX_COMPILE_OBJECT}")
# SimGrid would otherwise track every allocation, and charge the ranks for that.
add_compile_definitions(SMPI_NO_OVERRIDE_MALLOC)

file(GLOB_RECURSE simulated_sources CONFIGURE_DEPENDS src/input/*.c src/input/*.cpp src/velocity/*.c src/mesh/*.c)
list(FILTER simulated_sources EXCLUDE REGEX "/input/data/(readers|vtk[a-z_]*)\\.c$") # they need Expat and zlib
file(GLOB parallel_sources CONFIGURE_DEPENDS src/parallel/*.c)
add_library(vring_simgrid STATIC ${simulated_sources} ${parallel_sources} src/run/velocity.c src/run/arrays.c $<TARGET_OBJECTS:vring_kernels>)
target_include_directories(vring_simgrid PRIVATE src include)
target_include_directories(vring_simgrid SYSTEM PRIVATE ${TOMLPP_INCLUDE_DIR} ${FFTW_INCLUDE_DIR})
target_link_libraries(vring_simgrid PRIVATE OpenMP::OpenMP_C)
