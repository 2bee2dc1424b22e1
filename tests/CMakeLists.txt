# Labels: quick, thorough and sanitized run by default. The others need -C long. scripts/test runs each by name.

find_package(cmocka CONFIG QUIET)
find_program(Python3_EXECUTABLE python3 HINTS /usr/bin)
if(NOT cmocka_FOUND OR NOT Python3_EXECUTABLE)
  message(STATUS "No tests, since cmocka or Python is missing; scripts/test installs them")
  return()
endif()

set(test_environment VRING_BUILD=${PROJECT_BINARY_DIR} PYTHONDONTWRITEBYTECODE=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
    OMP_WAIT_POLICY=passive OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
    "LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.txt:print_suppressions=0" ASAN_OPTIONS=allocator_may_return_null=1)

function(vring_test name labels)
  set(configurations "")
  if(NOT labels MATCHES "quick|thorough|sanitized")
    set(configurations CONFIGURATIONS long)
  endif()
  add_test(NAME ${name} COMMAND ${ARGN} ${configurations} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS "${labels}" TIMEOUT 7200
                       ENVIRONMENT "${test_environment};OMPI_MCA_orte_tmpdir_base=${CMAKE_CURRENT_BINARY_DIR}/mpi/${name}")
  if(labels MATCHES "quick|thorough|sanitized")
    set_tests_properties(${name} PROPERTIES TIMEOUT 900)
  endif()
endfunction()

add_library(keep_modules OBJECT support/keep_modules.c)
if(VRING_SANITIZE)
  set(sanitizer_support $<TARGET_OBJECTS:keep_modules>)
  target_sources(vring_program PRIVATE ${sanitizer_support})
endif()

# A unit test runs on each of the given numbers of ranks.
function(vring_unit_test name)
  add_executable(test_${name} unit/test_${name}.c ${sanitizer_support})
  target_include_directories(test_${name} PRIVATE support)
  target_link_libraries(test_${name} PRIVATE shapes ${CMOCKA_LIBRARIES})
  foreach(ranks ${ARGN})
    vring_test(${name}_${ranks} "quick;sanitized" ${MPIEXEC_EXECUTABLE} -n ${ranks} $<TARGET_FILE:test_${name}>)
  endforeach()
endfunction()

vring_unit_test(kernels 1)
vring_unit_test(readers 1)
vring_unit_test(pool 1)
vring_unit_test(parallel 1 5)
vring_unit_test(exchange 1 6)
vring_unit_test(fast_sums 3)
vring_unit_test(multipole 7)
vring_unit_test(poisson 1 6)
vring_unit_test(ewald 3)
vring_unit_test(api 3)
vring_unit_test(h5 3)

# These need no MPI or cmocka, so that they also build for another architecture.
foreach(name paths mesh_loops)
  add_executable(check_${name} unit/check_${name}.c $<TARGET_OBJECTS:vring_kernels>)
  target_include_directories(check_${name} PRIVATE ../src ../include)
  target_link_libraries(check_${name} PRIVATE m)
  vring_test(${name} "quick;sanitized" check_${name})
endforeach()

# Each of these runs on a real GPU behind the label gpu, and by default on a mock, which the linker takes in place
# of CUDA.
add_library(mock_gpu OBJECT support/mock_gpu.c)
target_link_libraries(mock_gpu PRIVATE vring_internals)
foreach(name pairs sums)
  add_library(gpu_${name}_checks OBJECT unit/check_gpu_${name}.c)
  target_link_libraries(gpu_${name}_checks PUBLIC shapes)
  add_executable(check_gpu_${name} ${sanitizer_support})
  add_executable(check_mock_gpu_${name} ${sanitizer_support})
  target_link_libraries(check_gpu_${name} PRIVATE gpu_${name}_checks)
  target_link_libraries(check_mock_gpu_${name} PRIVATE gpu_${name}_checks mock_gpu)
endforeach()
vring_test(gpu_pairs gpu check_gpu_pairs)
vring_test(gpu_sums gpu ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:check_gpu_sums>)
vring_test(mock_gpu_pairs "quick;sanitized" check_mock_gpu_pairs)
vring_test(mock_gpu_sums "thorough;sanitized" ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:check_mock_gpu_sums>)
add_executable(vring_on_mock_gpu ${program_sources} ${sanitizer_support})
target_link_libraries(vring_on_mock_gpu PRIVATE mock_gpu vring_internals)

add_executable(starve support/starve.c ${sanitizer_support})
target_link_libraries(starve PRIVATE vring_internals)
target_link_options(starve PRIVATE LINKER:--wrap=vring_allocate,--wrap=vring_allocate_unset,--wrap=vring_reallocate)

add_library(fault MODULE support/fault.c)
target_include_directories(fault PRIVATE ../src ../include)
target_link_libraries(fault PRIVATE MPI::MPI_C ${CMAKE_DL_LIBS})

set(pytest ${Python3_EXECUTABLE} -m pytest -q)
set(quick_files python scenes bodies body_files columns turbulence filaments stepping blobs sheet periodic particles domains
    plane_domains ranks owners check traffic restart record resume guard steering bad_input data_files trust units image install
    docs section rotation hosts petsc_options file_names signals modules layers mesh)
set(thorough_files surfaces outflow vortices reconnection defaults released_files formats fields output studies live
    resolution symmetry starts measures pictures gpu motion pressure)
foreach(name ${quick_files} ${thorough_files})
  set(label quick)
  if(name IN_LIST thorough_files)
    set(label thorough)
  endif()
  vring_test(${name} ${label} ${pytest} -m "not slow" tests/runs/test_${name}.py)
  vring_test(${name}_slow thorough ${pytest} -m slow tests/runs/test_${name}.py)
  set_tests_properties(${name} ${name}_slow PROPERTIES SKIP_RETURN_CODE 5) # pytest's, for a file with no such test
endforeach()
vring_test(gpu_runs gpu ${CMAKE_COMMAND} -E env VRING_TEST_REAL_GPU=1 ${pytest} tests/runs/test_gpu.py)
vring_test(every_kind sanitized ${pytest} tests/runs/test_every_kind.py)
vring_test(starving sanitized ${pytest} tests/runs/test_starving.py)
# The longest start first, so that no core waits for one at the end.
set_tests_properties(restart ranks trust defaults_slow outflow_slow docs_slow traffic_slow every_kind starving readers_1 PROPERTIES COST 1000)

add_executable(plain_blobs validation/plain_blobs.c)
target_link_libraries(plain_blobs PRIVATE OpenMP::OpenMP_C m)
set(studies ${CMAKE_COMMAND} -E env PYTHONPATH=benchmarks:tests/support ${Python3_EXECUTABLE} tests/validation/papers.py)
vring_test(papers validation ${studies})
vring_test(viscous validation ${studies} viscous-ring ring-energy periodic-merger re1600 re1600-peak reconnection)
vring_test(merger_by_kernel validation ${studies} reconnection-by-kernel)
vring_test(lines_and_knots validation ${studies} kelvin crow touching-rings trefoil exact-vortices)
vring_test(bodies_published validation ${studies} cylinder street sphere sphere-300 plate-section)
vring_test(sharp_walls validation ${studies} shifted-airfoil cylinder-1000 dipole)
vring_test(moving_bodies validation ${studies} stokes-layer shaken-cylinder flapping-ellipse)
vring_test(wall_pressure validation ${studies} vortex-pressure pressure-40 surface-forces)
vring_test(subgrid_model validation ${studies} grid-turbulence laminar-ring)
vring_test(cylinder_re40 validation ${studies} cylinder-40)
vring_test(plate_published validation ${studies} plate)
vring_test(subgrid_re5000 validation ${studies} re5000)
vring_test(all_domains validation ${CMAKE_COMMAND} -E env VRING_TEST_ALL_DOMAINS=1 ${MPIEXEC_EXECUTABLE} -n 4 $<TARGET_FILE:test_poisson>)
vring_test(all_domains_by_kernel validation ${CMAKE_COMMAND} -E env VRING_TEST_ALL_DOMAINS=1 ${MPIEXEC_EXECUTABLE} -n 2 $<TARGET_FILE:test_ewald>)
vring_test(converged_studies validation ${studies} estimated-errors symmetric-cases taylor-green-limit core-thickness)
vring_test(measured_vortices validation ${studies} unequal-pair saffman criteria linked-rings widnall)
vring_test(study_tutorial validation ${CMAKE_COMMAND} -E env VRING_TEST_LONG_TUTORIAL=1 ${pytest} -k tutorial-study tests/runs/test_docs.py)
vring_test(fmm_accuracy validation ${studies} fmm-accuracy)
vring_test(starving_in_full validation ${CMAKE_COMMAND} -E env VRING_TEST_STRIDE=1 ${pytest} tests/runs/test_starving.py)
vring_test(automatic_steps validation ${studies} automatic-step-others)
vring_test(endurance validation ${pytest} tests/runs/test_endurance.py)
foreach(name slurm network neon viewers package)
  vring_test(${name} ${name} ${pytest} tests/runs/test_${name}.py)
endforeach()
