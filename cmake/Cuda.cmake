# The back end for NVIDIA GPUs, as the target vring_gpu. Without CUDA it is built too, and finds no GPU.
# CUDA's runtime is linked statically, so a program that has it still starts where there is no driver.

set(oldest_cuda 11.8)
set(has_cuda OFF)
if(VRING_CUDA AND NOT VRING_SANITIZE AND NOT VRING_SIMGRID)
  include(CheckLanguage)
  check_language(CUDA)
  if(CMAKE_CUDA_COMPILER)
    execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --version OUTPUT_VARIABLE nvcc_banner)
    if(nvcc_banner MATCHES "release ([0-9.]+)" AND CMAKE_MATCH_1 VERSION_GREATER_EQUAL oldest_cuda)
      set(has_cuda ON)
    endif()
  endif()
  if(NOT has_cuda)
    unset(CMAKE_CUDA_COMPILER CACHE) # so that nvcc is looked for again
  endif()
endif()
if(NOT has_cuda AND VRING_CUDA AND NOT VRING_CUDA STREQUAL AUTO)
  message(FATAL_ERROR "VRING_CUDA needs nvcc ${oldest_cuda} or later, and a C++ compiler that it accepts: module load cuda, "
                      "or set CUDACXX. It does not go with VRING_SANITIZE or VRING_SIMGRID.")
endif()
message(STATUS "Back end for NVIDIA GPUs: ${has_cuda}")

set(gpu "${PROJECT_SOURCE_DIR}/src/kernels/gpu")
set(runtime ${gpu}/absent.c)
if(has_cuda)
  # Code for the A100 and the H100. The driver translates the first for any later GPU.
  if(NOT DEFINED CMAKE_CUDA_ARCHITECTURES AND NOT DEFINED ENV{CUDAARCHS})
    set(CMAKE_CUDA_ARCHITECTURES 80 90-real)
  endif()
  set(CMAKE_CUDA_STANDARD 17)
  enable_language(CUDA)
  set(runtime ${gpu}/runtime.cu ${gpu}/loops_double.cu ${gpu}/loops_single.cu)
  # -ftz counts subnormal floats as 0, as the processor's loops do.
  set_property(SOURCE ${runtime} PROPERTY COMPILE_OPTIONS -ftz=true "-Xcompiler=-Wall,-Wextra"
               $<$<BOOL:${VRING_WERROR}>:--Werror=all-warnings>)
endif()
add_library(vring_gpu OBJECT ${gpu}/all_pairs.c ${gpu}/gpu.c ${gpu}/lists.c ${runtime})
target_include_directories(vring_gpu PRIVATE src include)
