# For a cluster that SimGrid simulates: vring-simulated, and libvring_simgrid.a for other clients.

find_program(SMPICC smpicc)
find_program(SMPICXX smpicxx)
if(NOT SMPICC OR NOT SMPICXX)
  vring_missing("SimGrid's smpicc" "libsimgrid-dev" "module load simgrid")
endif()
string(REPLACE "<CMAKE_C_COMPILER>" "\"${SMPICC}\"" CMAKE_C_COMPILE_OBJECT "${CMAKE_C_COMPILE_OBJECT}")
string(REPLACE "<CMAKE_CXX_COMPILER>" "\"${SMPICXX}\"" CMAKE_CXX_COMPILE_OBJECT "${CMAKE_CXX_COMPILE_OBJECT}")
string(REPLACE "<CMAKE_CXX_COMPILER>" "\"${SMPICXX}\"" CMAKE_CXX_LINK_EXECUTABLE "${CMAKE_CXX_LINK_EXECUTABLE}")
# SimGrid would otherwise track every allocation, and charge the ranks for that.
add_compile_definitions(SMPI_NO_OVERRIDE_MALLOC)

file(GLOB_RECURSE simulated_sources CONFIGURE_DEPENDS src/*.c src/*.cpp)
list(FILTER simulated_sources EXCLUDE REGEX "/src/(main\\.c|(base|kernels)/.*)$")
# These need a real MPI, or a library that links one.
list(FILTER simulated_sources EXCLUDE REGEX "/(h5_[a-z]*|fourier|run/(program/failure|host|launcher|petsc/.*|roll_call))\\.c$")
list(FILTER simulated_sources EXCLUDE REGEX "/operator_store\\.c$")
list(APPEND simulated_sources benchmarks/cluster/rk4.c benchmarks/cluster/without_libraries.c benchmarks/cluster/shared_operators.c)
add_library(vring_simgrid STATIC ${simulated_sources} $<TARGET_OBJECTS:vring_kernels> $<TARGET_OBJECTS:vring_gpu>)
target_include_directories(vring_simgrid PUBLIC src include)
target_include_directories(vring_simgrid SYSTEM PRIVATE ${TOMLPP_INCLUDE_DIR} ${FFTW_INCLUDE_DIR})
target_link_libraries(vring_simgrid PUBLIC OpenMP::OpenMP_C ${FFTW_LIBRARY} BLAS::BLAS EXPAT::EXPAT ZLIB::ZLIB m)
# A client links a script of the linker's, which brings the libraries of the readers too.
set_target_properties(vring_simgrid PROPERTIES OUTPUT_NAME vring_simgrid_objects)
file(GENERATE OUTPUT libvring_simgrid.a CONTENT "INPUT(\"$<TARGET_FILE:vring_simgrid>\" \"$<TARGET_FILE:ZLIB::ZLIB>\" \"$<TARGET_FILE:EXPAT::EXPAT>\")\n")

add_executable(vring-simulated benchmarks/cluster/simulated.c)
target_link_libraries(vring-simulated PRIVATE vring_simgrid)
