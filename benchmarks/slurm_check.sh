#!/usr/bin/env bash
# Run the workflow through both profiles on a throwaway single-node Slurm, and compare the tables
# with a local run's. Arguments go to all three runs. See docs/cluster.md for what it needs.
set -euo pipefail

# The official executor drops SLURM_CONF, so its commands could reach a real cluster. They get a
# network with only loopback, and our configuration in Slurm's default place. This script is then
# process 1 of its namespace, so every daemon ends with it.
if (($$ != 1)); then
    exec unshare --net --mount --uts --pid --mount-proc --kill-child bash "$0" "$@"
fi
if [[ $(ip -brief link) != "lo "*DOWN* ]]; then
    echo "This is not a new network namespace. Start the script from a shell." >&2
    exit 1
fi
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, getaddrinfo tells Slurm of no IPv4
hostname localhost
unset "${!SLURM_@}" "${!SBATCH_@}"

root=$(cd "$(dirname "$0")/.." && pwd)
bin=$root/.venv/bin
profile=$root/workflow/profiles/slurm
work=$(mktemp -d)
chmod 755 "$work"
trap 'if (($?)); then echo "Failed. The logs are in $work." >&2; else rm -rf "$work"; fi' EXIT

mkdir "$work"/{etc,state,spool,local,slurm,slurm-executor}
mount --bind "$work/etc" /etc/slurm
mount -t tmpfs -o mode=755 tmpfs /run # for the daemons' sockets and process IDs
mkdir /run/munge

cat >/etc/slurm/slurm.conf <<CONF
ClusterName=check
SlurmctldHost=localhost
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
AccountingStorageType=accounting_storage/slurmdbd
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
NodeName=localhost CPUs=$(nproc) RealMemory=$((1500 * $(nproc)))
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=other Nodes=ALL State=UP
CONF
cat >/etc/slurm/slurmdbd.conf <<CONF
DbdHost=localhost
SlurmUser=root
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
CONF
chmod 600 /etc/slurm/slurmdbd.conf

start() { "$@" >"$work/$1.log" 2>&1 & }

await() {
    for _ in {1..30}; do "$@" &>/dev/null && return || sleep 1; done
    echo "Timed out waiting for: $*" >&2
    return 1
}

node_is_idle() { [[ $(sinfo --noheader --format=%T) == idle ]]; }

# With a default that would hide the job from a plain squeue.
status_is() { [[ $(SQUEUE_PARTITION=other "$profile/status.sh" "$1") == "$2" ]]; }

submit() { sbatch --parsable --job-name=rlnc-multicast --output=/dev/null --wrap="$1"; }

mungekey --create --keyfile="$work/munge.key"
start munged --foreground --key-file="$work/munge.key" --seed-file="$work/munge.seed"
database=(--no-defaults --user=root --datadir="$work/database")
mariadb-install-db "${database[@]}" >"$work/mariadb-install-db.log" 2>&1
start mariadbd "${database[@]}" --socket=/run/mariadb.socket --skip-grant-tables
await munge --no-input
await mariadb-admin --no-defaults --socket=/run/mariadb.socket ping
start slurmdbd -D
await sacctmgr list cluster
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

# Ctrl-C cancels the jobs, and the runs after this loop resume.
queued() { [[ $(squeue --noheader) ]]; }
none_queued() { ! queued; }
for name in slurm slurm-executor; do
    env --chdir="$work/$name" --default-signal=INT \
        setsid "$bin/rlnc-multicast" run --profile $name "$@" &>"$work/$name.interrupted.log" &
    await queued
    sleep 2
    kill -INT -$!
    wait $! || (($? == 130))
    await none_queued
    [[ $(squeue --noheader --states=all --sort=i --format=%T | tail -n 1) == CANCELLED ]]
done

(cd "$work/slurm" && SBATCH_EXPORT=NONE "$bin/rlnc-multicast" run --profile slurm "$@")
# With as few variables as those jobs had: OPENBLAS_CORETYPE changes the last digit of a bound.
run() { env -i HOME="$HOME" PATH="$PATH" "$bin/rlnc-multicast" run "$@"; }
(cd "$work/slurm-executor" && run --profile slurm-executor "$@")
(cd "$work/local" && run "$@")

for table in points.parquet mse.parquet claims.csv delay.csv plan.csv replay.csv users.csv; do
    cmp "$work"/{local,slurm}/results/$table
    cmp "$work"/{local,slurm-executor}/results/$table
done
sacct --allocations --format=JobID,JobName,State,AllocCPUS,ReqMem,Timelimit,Elapsed
echo "Both profiles gave the same tables as the local run."
