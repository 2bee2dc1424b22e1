# The baselines are defined by their flags: GNU C at -O2, and the compiler's best for this processor. On x86 that
# is also built without AVX-512, and with its full width, which the compiler does not use unless told to.
foreach(variant plain native narrow wide)
  add_library(yardstick_${variant} OBJECT EXCLUDE_FROM_ALL yardstick.c)
  set_target_properties(yardstick_${variant} PROPERTIES C_EXTENSIONS ON POSITION_INDEPENDENT_CODE OFF)
  if(NOT variant STREQUAL plain)
    target_compile_options(yardstick_${variant} PRIVATE -O3 -march=native -ffast-math)
    target_compile_definitions(yardstick_${variant} PRIVATE now=${variant}_now
                               measure_yardstick=measure_${variant}_yardstick)
  endif()
endforeach()
target_compile_options(yardstick_plain PRIVATE -O2 -fmath-errno)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(yardstick_narrow PRIVATE -mno-avx512f)
  target_compile_options(yardstick_wide PRIVATE -mprefer-vector-width=512)
endif()

add_executable(spectral EXCLUDE_FROM_ALL spectral.c)
set_target_properties(spectral PROPERTIES C_EXTENSIONS ON POSITION_INDEPENDENT_CODE OFF)
target_compile_options(spectral PRIVATE -O3 -march=native)
target_include_directories(spectral SYSTEM PRIVATE ${FFTW_INCLUDE_DIR})
target_link_libraries(spectral PRIVATE ${FFTW_LIBRARY} m)

add_library(shapes STATIC shapes.c shape_points.c)
target_include_directories(shapes PUBLIC .)
target_link_libraries(shapes PUBLIC vring_internals)

add_executable(bench_sum bench_sum.c)
target_link_libraries(bench_sum PRIVATE shapes yardstick_plain)

foreach(name bench_gpu_pairs bench_gpu_sums)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE shapes)
endforeach()

add_executable(bench_poisson bench_poisson.c)
target_link_libraries(bench_poisson PRIVATE vring_internals)

add_executable(bench_snapshot bench_snapshot.c)
target_link_libraries(bench_snapshot PRIVATE vring_internals)

add_executable(bench_baselines EXCLUDE_FROM_ALL bench_baselines.c)
target_link_libraries(bench_baselines PRIVATE vring_dependencies yardstick_plain yardstick_native
                      yardstick_narrow yardstick_wide)

add_library(mpi_count MODULE cluster/mpi_count.c)
target_link_libraries(mpi_count PRIVATE MPI::MPI_C)

# Built with the real MPI too, so that the compiler and the linters see them in every build.
add_library(simulated_objects OBJECT cluster/simulated.c cluster/rk4.c cluster/without_libraries.c cluster/shared_operators.c)
target_link_libraries(simulated_objects PRIVATE vring_internals)

add_executable(two_rings cluster/two_rings.c)
target_link_libraries(two_rings PRIVATE vring m)
