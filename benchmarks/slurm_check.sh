#!/usr/bin/env bash
# Run the workflow on a throwaway single-node Slurm, bound to loopback, and compare the tables
# with a local run's. Arguments go to both runs. Needs root, and Debian's slurmctld, slurmd,
# slurm-client and munge. See docs/cluster.md.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
bin=$root/.venv/bin
profile=$root/workflow/profiles/slurm
work=$(mktemp -d)
chmod 755 "$work"
daemons=()

stop() {
    status=$?
    if ((${#daemons[@]})); then
        timeout 10 scancel --name=rlnc-multicast || true
        kill "${daemons[@]}" 2>/dev/null || true
        wait
    fi
    if ((status)); then echo "Failed. The logs are in $work." >&2; else rm -rf "$work"; fi
}
trap stop EXIT

# Slurm binds to whatever the machine's name resolves to.
if [[ $(getent ahostsv4 "$(hostname)" | head -1) != 127.* ]]; then
    echo "$(hostname) does not resolve to loopback, so Slurm would listen on the network." >&2
    exit 1
fi

export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=check
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$((1500 * $(nproc)))
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=other Nodes=ALL State=UP
CONF

start() {
    "$@" >"$work/$1.log" 2>&1 &
    daemons+=($!)
}

await() {
    for _ in {1..30}; do "$@" 2>/dev/null && return || sleep 1; done
    echo "Timed out waiting for: $*" >&2
    return 1
}

node_is_idle() { [[ $(sinfo --noheader --format=%T) == idle ]]; }

# With a default that would hide the job from a plain squeue.
status_is() { [[ $(SQUEUE_PARTITION=other "$profile/status.sh" "$1") == "$2" ]]; }

submit() { sbatch --parsable --job-name=rlnc-multicast --output=/dev/null --wrap="$1"; }

mkdir "$work"/{state,spool,local,cluster}
mungekey --create --keyfile="$work/munge.key"
start munged --foreground --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed"
await test -S "$work/munge.socket"
start slurmctld -D
start slurmd -D
await node_is_idle

job=$(submit "sleep 60")
status_is "$job" running
SCANCEL_PARTITION=other "$profile/cancel.sh" "$job"
await status_is "$job" failed
await status_is "$(submit false)" failed
await status_is "$(submit true)" success
status_is 999999 success

(cd "$work/cluster" && SBATCH_EXPORT=NONE "$bin/rlnc-multicast" run --profile slurm "$@")
# As bare as the jobs' environment: OPENBLAS_CORETYPE, for one, changes the last digit of a bound.
(cd "$work/local" && env -i HOME="$HOME" PATH="$PATH" "$bin/rlnc-multicast" run "$@")

for table in points.parquet mse.parquet claims.csv delay.csv plan.csv users.csv; do
    cmp "$work"/{local,cluster}/results/$table
done
echo "The tables are identical. Slurm ran $(find "$work/cluster/logs/slurm" -type f | wc -l) jobs."
