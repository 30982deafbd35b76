#!/bin/sh
# Tell Snakemake how job $1 is doing, so that a job that Slurm kills does not hang the run.
state=$(squeue --noheader --states=all --format=%T --jobs="$1" 2>&1)
case "$state" in
    # Slurm forgets a job some minutes after it ends. Snakemake still checks for its outputs.
    COMPLETED | *"Invalid job id"* | "") echo success ;;
    BOOT_FAIL | CANCELLED | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
    *) echo running ;;
esac
