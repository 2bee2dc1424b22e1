#!/usr/bin/env bash
# One run for each value of a key: sweep.sbatch [INPUT KEY VALUE...], with --array=0-(values - 1).
# By default the paper's three smoothing lengths. Run i goes to out/<stem>-sweep/i.
#SBATCH --job-name=vring-sweep
#SBATCH --array=0-2
#SBATCH --ntasks=16
#SBATCH --time=00:30:00
# shellcheck source=jobscripts/common.sh
source "${VRING_ROOT:-$SLURM_SUBMIT_DIR}/jobscripts/common.sh"

[ $# -gt 0 ] || set -- "$VRING_ROOT/inputs/merger-delta-012.toml" kernel.delta 0.010 0.012 0.015
values=("${@:3}")
value=${values[SLURM_ARRAY_TASK_ID]:?the array is longer than the list of values}
run_vring "$1" --set "$2=$value" --output "out/$(basename "$1" .toml)-sweep/$SLURM_ARRAY_TASK_ID"
