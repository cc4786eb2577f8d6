#!/usr/bin/env bash
# scripts/with_slurm.sh COMMAND [ARG...] runs COMMAND with a private one-node Slurm on loopback, and exits with its
# status, or with 2 if Slurm does not start. Jobs that are left when COMMAND ends are cancelled.
set -euo pipefail

fail() {
  echo "with_slurm.sh: $*" >&2
  exit 2
}

(($# > 0)) || fail "usage: with_slurm.sh COMMAND [ARG...]"
daemon_path=$PATH:/usr/sbin
for program in munged slurmctld slurmd sbatch scancel sinfo squeue pgrep; do
  PATH=$daemon_path command -v "$program" >/dev/null ||
    fail "$program is missing. Install these (Debian's names): munge slurmctld slurmd slurm-client procps"
done

# The daemons listen on every address or on that of the host's name: Slurm has no setting for another.
host=$(uname -n)
read -r address _ < <(getent ahostsv4 "$host") || true
[[ $address == 127.* ]] || fail "Slurm would not listen on loopback: map $host to 127.0.0.1 in /etc/hosts"

# A surrounding cluster's variables would redirect the clients or change their defaults.
unset "${!SLURM@}" "${!SBATCH_@}" "${!SRUN_@}" "${!SALLOC_@}" "${!SCANCEL_@}" "${!SCONTROL_@}" "${!SINFO_@}" \
  "${!SQUEUE_@}"

dir=$(mktemp -d -t slurm.XXXXXX) || exit 2
dir=$(realpath "$dir")
export SLURM_CONF=$dir/slurm.conf
daemons=()
command_pid=

# within SECONDS COMMAND... repeats COMMAND until it succeeds.
within() {
  local end=$((SECONDS + $1))
  until "${@:2}"; do
    ((SECONDS < end)) || return 1
    sleep 0.05
  done
}

# shellcheck disable=SC2317 # Called through trap and within.
{
  gone() { ! kill -0 "$1" 2>/dev/null; }
  queue_empty() { [[ -z $(timeout 2 squeue -h) ]]; }
  node_idle() { [[ $(timeout 2 sinfo -h -o %t 2>/dev/null) == idle ]]; }

  # A slurmstepd detaches itself from slurmd, but keeps its log open.
  steps() { find /proc/[0-9]*/fd -lname "*/${dir##*/}/slurmd.log" 2>/dev/null | cut -d / -f 3 | uniq; }
  no_steps() { [[ -z $(steps) ]]; }

  # It polls, since wait can hang on a child that ended while a signal interrupted an earlier wait.
  stop() {
    kill "$1"
    within 5 gone "$1" || kill -KILL "$1"
    within 2 gone "$1"
  }

  clean_up() {
    trap '' HUP INT TERM
    set +e
    [[ -z $command_pid ]] || stop "$command_pid"
    if ((${#daemons[@]} == 3)); then
      timeout 5 scancel --partition=main
      within 3 queue_empty
      kill -KILL "${daemons[2]}" # Asked politely, slurmd would wait for the jobs.
      unset 'daemons[2]'
      within 1 no_steps
      # Slurm can be slow to end a job. Each job leads a process group below its slurmstepd.
      for step in $(steps); do
        for job in $(pgrep -P "$step"); do kill -KILL -- "-$job"; done
        kill -KILL "$step"
      done
      within 2 no_steps
    fi
    for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do stop "${daemons[i]}"; done
    rm -rf "$dir"
  } >/dev/null 2>&1

  ready_or_dead() { gone "${daemons[-1]}" || "$@"; }
}
trap clean_up EXIT
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 143' TERM

# start DAEMON [ARG...]. In a session of its own it survives Ctrl-C, so that the jobs can still be cancelled.
# The parent-death signal ends it even if this script is killed outright.
start() {
  PATH=$daemon_path setsid setpriv --pdeathsig TERM "$@" </dev/null >>"$dir/$1.out" 2>&1 &
  daemons+=($!)
}

# await TEST... waits for the daemon that was started last.
await() {
  within 20 ready_or_dead "$@" && ! gone "${daemons[-1]}" && return
  tail -v -n 30 "$dir"/*.out >&2
  fail "Slurm did not start"
}

# Two neighbouring ports, below those that the kernel gives to outgoing connections.
while
  port=$((10000 + RANDOM % 10000 * 2))
  grep -qsE "$(printf ':(%04X|%04X) ' "$port" $((port + 1)))" /proc/net/tcp /proc/net/tcp6
do :; done

# Arrays should run side by side on a small machine too.
cpus=$(getconf _NPROCESSORS_ONLN)
memory=$(awk '/^MemTotal/ { print int($2 / 1024) }' /proc/meminfo)
cat >"$SLURM_CONF" <<CONF
ClusterName=private
SlurmctldHost=${host%%.*}($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo="socket=$dir/munge.socket"
StateSaveLocation="$dir/state"
SlurmdSpoolDir="$dir/spool"
SlurmctldPidFile="$dir/slurmctld.pid"
SlurmdPidFile="$dir/slurmd.pid"
SlurmctldLogFile="$dir/slurmctld.log"
SlurmdLogFile="$dir/slurmd.log"
PlugStackConfig="$dir/plugstack.conf"
MailProg=/bin/true
ProctrackType=proctrack/pgid
TaskPlugin=task/none
KillWait=1
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
# The main scheduler first runs after three seconds. Backfill starts jobs until then.
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0,bf_interval=1
SlurmdParameters=config_overrides
NodeName=node NodeHostname=${host%%.*} NodeAddr=$address CPUs=$((cpus > 4 ? cpus : 4)) RealMemory=$memory
PartitionName=main Nodes=node Default=YES
CONF
# Slurm 24 would not start without control groups that it may change. Slurm 22 does not know this setting.
read -r _ version < <(PATH=$daemon_path slurmd -V)
((${version%%.*} < 24)) || echo CgroupPlugin=disabled >"$dir/cgroup.conf"
mkdir "$dir/state" "$dir/spool"
(umask 077 && head -c 128 /dev/urandom >"$dir/munge.key")

# Without --force, munged insists on a socket that all users can reach. This one is for the caller alone.
start munged --foreground --force --origin=127.0.0.1 --socket="$dir/munge.socket" --key-file="$dir/munge.key" \
  --pid-file="$dir/munged.pid" --seed-file="$dir/munged.seed"
await test -S "$dir/munge.socket"
start slurmctld -D
await grep -qs 'Running as primary' "$dir/slurmctld.log"
start slurmd -D -N node
await node_idle

# In the background, or the traps would wait for COMMAND. That must not cost it its input or Ctrl-C.
env --default-signal=INT,QUIT -- "$@" <&0 &
command_pid=$!
status=0
wait "$command_pid" || status=$?
command_pid=
exit "$status"
