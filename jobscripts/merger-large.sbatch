#!/usr/bin/env bash
# The merger with a million nodes. Submit it again to go on from its checkpoint. Arguments go to vring.
#SBATCH --job-name=vring-merger-large
#SBATCH --ntasks=64
#SBATCH --cpus-per-task=2
#SBATCH --time=02:00:00
#SBATCH --signal=B:USR1@300
# shellcheck source=jobscripts/common.sh
source "${VRING_ROOT:-$SLURM_SUBMIT_DIR}/jobscripts/common.sh"

run_vring "$VRING_ROOT/inputs/merger-large.toml" --restart "$@"
