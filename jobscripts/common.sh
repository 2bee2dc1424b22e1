# shellcheck shell=bash
# What the job scripts share. Slurm runs a copy of a script, which therefore finds this file through
# VRING_ROOT, as jobscripts/submit sets it, or else in the directory of submission.
set -euo pipefail
# Slurm sends SIGUSR1 once, perhaps at the very start, and SIGTERM when it preempts or cancels the job.
# shellcheck disable=SC2034 # requeue.sbatch reads the second
stop_is_asked="" is_terminated=""
trap 'stop_is_asked=yes' USR1 USR2
trap 'stop_is_asked=yes is_terminated=yes' TERM INT HUP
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

# Becomes a command that cannot get SIGTERM. Slurm may send that to every process of the job, and mpirun would
# answer it by killing the ranks in mid-step. mpirun unblocks it for the ranks.
exec_shielded() {
  trap '' USR1 USR2
  exec "$VRING_PYTHON" -ISc 'import os, signal, sys
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
os.execvp(sys.argv[1], sys.argv[1:])' "$@"
}

# Runs vring on the whole allocation. Any signal to the script stops it with a checkpoint.
run_vring() {
  local launcher threads=${SLURM_CPUS_PER_TASK:-1} status=0 child ready is_passed_on=""
  read -ra launcher <<<"$VRING_LAUNCHER"
  export OMP_NUM_THREADS=$threads
  if [ "${launcher[0]##*/}" = srun ]; then
    launcher+=("--cpus-per-task=$threads") # Slurm 22.05 does not pass it from sbatch to srun
  elif [ "$threads" -gt 1 ]; then
    launcher+=(--bind-to none) # mpirun would hold all of a rank's threads to one core
  fi
  # mpirun's daemons on other hosts also get Slurm's SIGTERM. This keeps their ranks alive for Slurm's usual KillWait.
  if [ "${SLURM_JOB_NUM_NODES:-1}" -gt 1 ]; then
    export OMPI_MCA_odls_base_sigkill_timeout=${OMPI_MCA_odls_base_sigkill_timeout:-30}
  fi
  ready=$(mktemp)
  VRING_READY_FILE=$ready exec_shielded "${launcher[@]}" -n "${SLURM_NTASKS:-1}" "$VRING_PROGRAM" "$@" &
  child=$!

  # SIGUSR1 is the one stop signal that both launchers pass on, but it is safe only once all ranks catch it.
  while kill -0 "$child" 2>/dev/null; do
    if [ -n "$stop_is_asked" ] && [ -z "$is_passed_on" ] && [ -s "$ready" ]; then
      kill -USR1 "$child" 2>/dev/null || true
      is_passed_on=yes
    fi
    sleep 0.2 || true
  done
  wait "$child" || status=$?
  rm -f "$ready"
  return "$status"
}
