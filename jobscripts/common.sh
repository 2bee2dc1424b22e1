# shellcheck shell=bash
# What the job scripts share. Slurm runs a copy of a script, which therefore finds this file through
# VRING_ROOT, as jobscripts/submit sets it, or else in the directory of submission.
set -euo pipefail
export VRING_ROOT=${VRING_ROOT:-$SLURM_SUBMIT_DIR}
# shellcheck source=jobscripts/site.sh
source "$VRING_ROOT/jobscripts/site.sh"
export VRING_LAUNCHER VRING_PROGRAM

read -ra modules <<<"$VRING_MODULES"
if [ ${#modules[@]} -gt 0 ]; then
  set +u
  module load "${modules[@]}"
  set -u
fi

# Runs vring on the whole allocation.
run_vring() {
  local launcher threads=${SLURM_CPUS_PER_TASK:-1} status=0 child
  read -ra launcher <<<"$VRING_LAUNCHER"
  export OMP_NUM_THREADS=$threads
  if [ "${launcher[0]##*/}" = srun ]; then
    launcher+=("--cpus-per-task=$threads") # Slurm 22.05 does not pass it from sbatch to srun
  elif [ "$threads" -gt 1 ]; then
    launcher+=(--bind-to none) # mpirun would hold all of a rank's threads to one core
  fi
  "${launcher[@]}" -n "${SLURM_NTASKS:-1}" "$VRING_PROGRAM" "$@" &
  child=$!
  # SIGUSR1 is the one stop signal that both launchers pass on without killing the ranks soon after.
  trap 'kill -USR1 "$child" 2>/dev/null' USR1
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
  wait "$child" || status=$?
  trap '' USR1
  return "$status"
}
