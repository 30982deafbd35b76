#!/bin/bash
# Tell Snakemake how job $1 is doing, so that a job that Slurm kills does not hang the run.
# $1 is ID, or ID;CLUSTER, as `sbatch --parsable` prints it.
IFS=';' read -r id cluster <<<"$1"

# A user's defaults, such as SQUEUE_PARTITION, could hide the job.
unset "${!SQUEUE_@}"
said=$(squeue --noheader --all --states=all --format=state=%T --jobs="$id" \
    ${cluster:+"--clusters=$cluster"} 2>&1)
status=$?

# Warnings and the cluster's name come on lines of their own.
case $(sed -n 's/^state=//p' <<<"$said" | tail -n 1) in
    COMPLETED) echo success ;;
    BOOT_FAIL | CANCELLED | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
    "")
        # Slurm forgets a job some minutes after it ends; Snakemake still checks for its outputs.
        # A controller that does not answer tells nothing, so ask again.
        if ((status == 0)) || [[ $said == *"Invalid job id"* ]]; then echo success; else echo running; fi
        ;;
    *) echo running ;;
esac
