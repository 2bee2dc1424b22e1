#!/usr/bin/env bash
# The ring merger. Arguments go to vring.
#SBATCH --job-name=vring-merger
#SBATCH --ntasks=64
#SBATCH --time=00:10:00
# shellcheck source=jobscripts/common.sh
source "${VRING_ROOT:-$SLURM_SUBMIT_DIR}/jobscripts/common.sh"

run_vring "$VRING_ROOT/inputs/merger.toml" "$@"
