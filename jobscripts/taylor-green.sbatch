#!/usr/bin/env bash
# The Taylor-Green filaments at full size. Submit it again to go on from its checkpoint. Arguments go to vring.
#SBATCH --job-name=vring-taylor-green
#SBATCH --ntasks=64
#SBATCH --cpus-per-task=4
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
# shellcheck source=jobscripts/common.sh
source "${VRING_ROOT:-$SLURM_SUBMIT_DIR}/jobscripts/common.sh"

run_vring "$VRING_ROOT/inputs/taylor-green-large.toml" --restart "$@"
