#!/usr/bin/env bash
# A large particle case: particles.sbatch [INPUT [vring options]]. By default Taylor-Green on 512^3; another is
# inputs/merger-viscous-large.toml. Submit it again to go on from its checkpoint.
#SBATCH --job-name=vring-particles
#SBATCH --ntasks=128
#SBATCH --cpus-per-task=2
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
# shellcheck source=jobscripts/common.sh
source "${VRING_ROOT:-$SLURM_SUBMIT_DIR}/jobscripts/common.sh"

run_vring "${1:-$VRING_ROOT/inputs/taylor-green-re1600-large.toml}" --restart "${@:2}"
