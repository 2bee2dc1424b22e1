# shellcheck shell=bash
# Everything that depends on the cluster. Edit this file alone; each setting also yields to the environment.

# What jobscripts/submit passes to sbatch. Empty leaves the cluster's default.
: "${VRING_PARTITION:=}"
: "${VRING_ACCOUNT:=}"

# The modules that vring was built with, such as "gcc openmpi hdf5 petsc fftw".
: "${VRING_MODULES:=}"

# "mpirun" works wherever Open MPI knows Slurm. With PMIx in Slurm, "srun --mpi=pmix" starts faster.
: "${VRING_LAUNCHER:=mpirun}"

: "${VRING_PROGRAM:=$VRING_ROOT/build/vring}"
: "${VRING_PYTHON:=python3}"
