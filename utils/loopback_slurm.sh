#!/usr/bin/env bash
# A one-node Slurm that listens on loopback only, for testing cluster runs. It needs root, and Debian to install.
#   utils/loopback_slurm.sh install
#   utils/loopback_slurm.sh start DIR && export SLURM_CONF=DIR/slurm.conf
#   utils/loopback_slurm.sh stop DIR
set -euo pipefail
PATH=$PATH:/usr/sbin
daemons=(slurmd slurmctld munged)

install() {
  type sbatch "${daemons[@]}" &>/dev/null && return
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends slurmctld slurmd slurm-client munge
}

# is_running NAME: a number left by an earlier boot may belong to something else by now.
is_running() {
  local pid
  pid=$(cat "$dir/$1.started" 2>/dev/null) && grep -qaF "$dir/" "/proc/$pid/cmdline" 2>/dev/null
}

launch() {
  "$@" </dev/null &>"$dir/$1.out" &
  echo $! >"$dir/$1.started"
}

# wait_for COMMAND...: up to 30 seconds.
wait_for() {
  for _ in {1..150}; do
    "$@" && return
    sleep 0.2
  done
  return 1
}

is_ready() { [[ $(sinfo --noheader --format %T 2>/dev/null) == idle ]]; }
has_no_jobs() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }
has_ended() { ! is_running "$1"; }

start() {
  stop
  rm -rf "$dir/state" "$dir/spool"
  mkdir -p "$dir/state" "$dir/spool"
  local host controller_port node_port
  host=$(hostname -s)
  read -r controller_port node_port < <(python3 -c '
import socket
print(*(server.getsockname()[1] for server in [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]))')
  cat >"$SLURM_CONF" <<END
ClusterName=loopback
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket=$dir/munge.sock
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(getconf _NPROCESSORS_ONLN)
PartitionName=main Nodes=ALL Default=YES State=UP
END
  mungekey --create --force --keyfile "$dir/munge.key"
  launch munged --foreground --force --socket "$dir/munge.sock" --key-file "$dir/munge.key" \
    --pid-file "$dir/munged.pid" --seed-file "$dir/munge.seed"
  if wait_for test -S "$dir/munge.sock"; then
    launch slurmctld -D -f "$SLURM_CONF"
    launch slurmd -D -f "$SLURM_CONF"
    wait_for is_ready && return
  fi
  stop
  echo "error: Slurm did not start. See the .out files in $dir." >&2
  exit 1
}

stop() {
  if is_running slurmctld; then
    scancel --partition main || true
    wait_for has_no_jobs || true
  fi
  for name in "${daemons[@]}"; do
    if is_running "$name"; then
      kill "$(cat "$dir/$name.started")"
      wait_for has_ended "$name"
    fi
  done
}

case $#:${1:-} in
1:install) install ;;
2:start | 2:stop)
  mkdir -p "$2"
  dir=$(cd "$2" && pwd)
  export SLURM_CONF=$dir/slurm.conf
  "$1"
  ;;
*)
  sed -n '2,5s/^# //p' "$0" >&2
  exit 2
  ;;
esac
