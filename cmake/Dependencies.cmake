# Finds the libraries, in Debian's places or through a cluster's modules, as the target vring_dependencies.

function(vring_missing what package advice)
  message(FATAL_ERROR "vring needs ${what}, which was not found.\n"
                      "On Debian or Ubuntu: apt-get install ${package}, or run scripts/quickstart.\n"
                      "On a cluster: ${advice}.")
endfunction()

# Modules say where a library is in variables such as these.
foreach(variable HDF5_ROOT HDF5_DIR HDF5_HOME FFTW_ROOT FFTW_DIR FFTW_HOME FFTW3_DIR PETSC_DIR)
  if(DEFINED ENV{${variable}})
    list(APPEND CMAKE_PREFIX_PATH "$ENV{${variable}}")
  endif()
endforeach()
if(DEFINED ENV{PETSC_DIR} AND DEFINED ENV{PETSC_ARCH})
  list(PREPEND CMAKE_PREFIX_PATH "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}")
endif()

find_package(OpenMP COMPONENTS C)
if(NOT OpenMP_C_FOUND)
  vring_missing("a C compiler with OpenMP" "gcc" "module load gcc")
endif()

find_path(TOMLPP_INCLUDE_DIR toml++/toml.h)
if(NOT TOMLPP_INCLUDE_DIR)
  vring_missing("toml++ 3" "libtomlplusplus-dev" "it is headers alone: unpack it and pass -DTOMLPP_INCLUDE_DIR=<its include directory>")
endif()

find_package(EXPAT)
if(NOT EXPAT_FOUND)
  vring_missing("Expat" "libexpat1-dev" "module load expat")
endif()
find_package(ZLIB)
if(NOT ZLIB_FOUND)
  vring_missing("zlib" "zlib1g-dev" "module load zlib")
endif()

# A simulated cluster brings its own MPI, and does without the libraries that link another.
if(VRING_SIMGRID)
  find_path(FFTW_INCLUDE_DIR fftw3.h)
  find_library(FFTW_LIBRARY fftw3)
  if(NOT FFTW_INCLUDE_DIR OR NOT FFTW_LIBRARY)
    vring_missing("FFTW 3" "libfftw3-dev" "module load fftw, or set FFTW_ROOT")
  endif()
  find_package(BLAS QUIET)
  if(NOT BLAS_FOUND)
    vring_missing("BLAS" "libopenblas-dev" "module load openblas")
  endif()
  return()
endif()

find_package(MPI COMPONENTS C)
if(NOT MPI_C_FOUND)
  vring_missing("Open MPI" "libopenmpi-dev openmpi-bin" "module load openmpi, so that mpicc is on PATH")
endif()

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 COMPONENTS C)
if(NOT HDF5_FOUND)
  vring_missing("parallel HDF5" "libhdf5-openmpi-dev" "load a parallel hdf5 module, or set HDF5_ROOT")
elseif(NOT HDF5_IS_PARALLEL AND NOT HDF5_PROVIDES_PARALLEL) # the second from HDF5 2.0 on
  vring_missing("parallel HDF5 (the one in ${HDF5_INCLUDE_DIRS} is serial)" "libhdf5-openmpi-dev"
                "load an hdf5 module that was built with MPI, or set HDF5_ROOT; then remove the build directory")
endif()

find_package(PkgConfig)
if(NOT PKG_CONFIG_FOUND)
  vring_missing("pkg-config" "pkg-config" "module load pkgconf")
endif()
pkg_search_module(PETSC IMPORTED_TARGET PETSc>=3.18 petsc>=3.18)
if(NOT PETSC_FOUND)
  vring_missing("PETSc 3.18 or later" "libpetsc-real-dev" "module load petsc, or set PETSC_DIR and PETSC_ARCH")
endif()

find_path(FFTW_INCLUDE_DIR fftw3-mpi.h)
find_library(FFTW_LIBRARY fftw3)
find_library(FFTW_MPI_LIBRARY fftw3_mpi)
if(NOT FFTW_INCLUDE_DIR OR NOT FFTW_LIBRARY OR NOT FFTW_MPI_LIBRARY)
  vring_missing("FFTW 3 with MPI" "libfftw3-mpi-dev" "module load fftw, or set FFTW_ROOT")
endif()

# A PETSc that downloaded its own BLAS, such as fblaslapack, lists it among its private libraries.
find_package(BLAS QUIET)
set(vring_blas BLAS::BLAS)
if(NOT BLAS_FOUND)
  set(vring_blas ${PETSC_STATIC_LDFLAGS})
  list(FILTER vring_blas INCLUDE REGEX "^-L|^-Wl,-rpath|blas|lapack|mkl|gfortran|quadmath")
  set(CMAKE_REQUIRED_LIBRARIES ${vring_blas})
  include(CheckFunctionExists)
  check_function_exists(dgemm_ VRING_PETSC_BRINGS_BLAS)
  unset(CMAKE_REQUIRED_LIBRARIES)
  if(NOT VRING_PETSC_BRINGS_BLAS)
    vring_missing("BLAS" "libopenblas-dev" "load the BLAS module that PETSc was built with")
  endif()
endif()

# PETSc's header itself stops at an MPI that is not its own.
include(CheckCSourceCompiles)
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::PETSC MPI::MPI_C)
check_c_source_compiles("#include <petscsys.h>
  int main(void) { return 0; }" VRING_PETSC_SUITS_MPI)
check_c_source_compiles("#include <petscconf.h>
  #if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
  #error
  #endif
  int main(void) { return 0; }" VRING_PETSC_IS_REAL_DOUBLE)
unset(CMAKE_REQUIRED_LIBRARIES)
if(NOT VRING_PETSC_IS_REAL_DOUBLE)
  vring_missing("a PETSc with real scalars of double precision (the one in ${PETSC_PREFIX} has others)" "libpetsc-real-dev"
                "load such a petsc module, or set PETSC_DIR and PETSC_ARCH; then remove the build directory")
elseif(NOT VRING_PETSC_SUITS_MPI)
  vring_missing("the MPI that PETSc was built with (${MPI_C_COMPILER} is of another)" "libopenmpi-dev"
                "load that MPI's module alone, or pass -DMPI_C_COMPILER=<its mpicc>; then remove the build directory")
endif()

add_library(vring_dependencies INTERFACE)
target_include_directories(vring_dependencies SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS} ${TOMLPP_INCLUDE_DIR} ${FFTW_INCLUDE_DIR})
target_link_libraries(vring_dependencies INTERFACE ${FFTW_MPI_LIBRARY} ${FFTW_LIBRARY} PkgConfig::PETSC ${HDF5_C_LIBRARIES}
                                                   ${vring_blas} EXPAT::EXPAT ZLIB::ZLIB OpenMP::OpenMP_C m)
