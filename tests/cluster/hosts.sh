#!/usr/bin/env bash
# Runs a command on three hosts over TCP: hosts.sh COMMAND...
# The hosts are network namespaces on a bridge, inside a namespace of their own. Needs root.
# Prints the bytes that each host sent.
set -euo pipefail

# As mpirun's remote shell: hosts.sh --enter ADDRESS COMMAND
if [ "$1" = --enter ]; then
  name=host${2##*.}
  exec ip netns exec "$name" unshare --uts sh -c "hostname $name; ${*:3}"
fi

if [ -z "${VRING_OWN_NETWORK:-}" ]; then VRING_OWN_NETWORK=yes exec unshare --net --mount "$0" "$@"; fi
mkdir -p /run/netns
mount -t tmpfs tmpfs /run/netns # so that the hosts vanish with this script
ip link set lo up
ip link add name switch type bridge
ip address add 10.77.0.254/24 dev switch
ip link set switch up
for n in 1 2 3; do
  ip netns add "host$n"
  ip link add "port$n" type veth peer name eth0 netns "host$n"
  ip link set "port$n" master switch up
  ip -n "host$n" address add "10.77.0.$n/24" dev eth0
  ip -n "host$n" link set eth0 up
  ip -n "host$n" link set lo up
done

mpirun -n 3 --host 10.77.0.1,10.77.0.2,10.77.0.3 --mca plm_rsh_agent "$(realpath "$0") --enter" \
  --mca plm_rsh_no_tree_spawn 1 --mca btl self,tcp --mca btl_tcp_if_include 10.77.0.0/24 \
  --mca oob_tcp_if_include 10.77.0.0/24 "$@"
for n in 1 2 3; do echo "sent $(ip netns exec "host$n" cat /sys/class/net/eth0/statistics/tx_bytes)"; done
