# Slurm through Snakemake's cluster-generic executor, which needs no accounting database.
# sbatch reads SBATCH_PARTITION and SBATCH_ACCOUNT from the environment. See docs/cluster.md.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p logs/slurm && sbatch --parsable --job-name=rlnc-multicast --cpus-per-task={threads}
  --mem={resources.mem_mb} --time={resources.runtime} --output=logs/slurm/%j.log
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: scancel
jobscript: jobscript.sh
jobs: 100
latency-wait: 60

# Most curves take under a second, so a Slurm job does many of them, one after another on one core.
cores: 1
groups: [bounds=bounds, simulate=simulate]
group-components: [bounds=50, simulate=20]

# Runtimes are minutes for one curve or shard; Snakemake adds them up over a group.
default-resources:
  mem_mb: 1000
  runtime: 5
