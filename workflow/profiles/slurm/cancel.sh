#!/bin/bash
# Cancel jobs, each given as ID or ID;CLUSTER, as `sbatch --parsable` prints it.

# A user's defaults, such as SCANCEL_PARTITION, could spare some.
unset "${!SCANCEL_@}"

# All at once, because Snakemake waits only two seconds.
for job in "$@"; do
    IFS=';' read -r id cluster <<<"$job"
    scancel ${cluster:+"--clusters=$cluster"} "$id" &
done
wait
