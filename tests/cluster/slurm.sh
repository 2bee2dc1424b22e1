#!/usr/bin/env bash
# A one-node Slurm cluster for the tests: slurm.sh DIRECTORY COMMAND...
# Runs COMMAND with the cluster up, then stops it. Needs root. It lives in a network namespace that has only
# loopback, so it meets no other Slurm and nobody can reach it.
set -euo pipefail
if [ -z "${VRING_OWN_NETWORK:-}" ]; then VRING_OWN_NETWORK=yes exec unshare --net "$0" "$@"; fi
ip link set lo up
# Slurm looks addresses up with AI_ADDRCONFIG, which finds none while the only one is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

state=$1
mkdir -p "$state"/{spool,state}
export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket,cred_expire=5
StateSaveLocation=$state/state
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MpiDefault=none
MailProg=/bin/true
GresTypes=gpu
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000 Gres=gpu:1
PartitionName=test Nodes=ALL Default=YES MaxTime=INFINITE State=UP
END
echo "Name=gpu File=/dev/zero" >"$state/gres.conf" # Slurm wants some device file for a GPU

daemons=()
stop() {
  scancel --partition=test 2>/dev/null || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait
}
trap stop EXIT

(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
  --pid-file="$state/munged.pid" --seed-file="$state/munge.seed" &>"$state/munged.log" &
daemons+=($!)
for _ in {1..50}; do [ -S "$state/munge.socket" ] || sleep 0.1; done
slurmctld -D &>"$state/slurmctld.log" &
daemons+=($!)
slurmd -D &>"$state/slurmd.log" &
daemons+=($!)
for _ in {1..60}; do [ "$(sinfo -h -o %T 2>/dev/null)" = idle ] || sleep 0.5; done
[ "$(sinfo -h -o %T)" = idle ] || { tail "$state"/*.log >&2 && exit 1; }

"${@:2}"
