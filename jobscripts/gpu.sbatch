#!/usr/bin/env bash
# A case on GPUs: gpu.sbatch [INPUT [vring options]]. By default the merger with a million nodes. The ranks of each
# node share out its GPUs. Submit it again to go on from its checkpoint.
#SBATCH --job-name=vring-gpu
#SBATCH --nodes=1
#SBATCH --gpus-per-node=1
#SBATCH --ntasks=8
#SBATCH --cpus-per-task=2
#SBATCH --time=02:00:00
#SBATCH --signal=B:USR1@300
# shellcheck source=jobscripts/common.sh
source "${VRING_ROOT:-$SLURM_SUBMIT_DIR}/jobscripts/common.sh"

run_vring "${1:-$VRING_ROOT/inputs/merger-large.toml}" --restart --set velocity.device=gpu "${@:2}"
