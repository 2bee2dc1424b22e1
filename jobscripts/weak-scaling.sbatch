#!/usr/bin/env bash
# A weak series from one rank up to the whole allocation. Arguments go to benchmarks/scaling.py.
#SBATCH --job-name=vring-weak-scaling
#SBATCH --ntasks=256
#SBATCH --exclusive
#SBATCH --time=01:00:00
# shellcheck source=jobscripts/common.sh
source "${VRING_ROOT:-$SLURM_SUBMIT_DIR}/jobscripts/common.sh"

"$VRING_PYTHON" "$VRING_ROOT/benchmarks/scaling.py" weak --most-ranks "$SLURM_NTASKS" \
  --launcher "$VRING_LAUNCHER" --program "$VRING_PROGRAM" "$@"
