# Slurm through Snakemake's cluster-generic executor, which needs no accounting database.
# sbatch reads SBATCH_PARTITION and SBATCH_ACCOUNT from the environment. See docs/cluster.md.

# Snakemake would leave the scripts' paths unquoted, and relative to a folder that it may leave.
__use_yte__: true
__definitions__:
  - from shlex import quote
  - from rlnc_multicast._sources import SLURM_PROFILE

executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p logs/slurm && sbatch --parsable --job-name=rlnc-multicast --cpus-per-task={threads}
  --mem={resources.mem_mb} --time={resources.runtime} --output=logs/slurm/%j.log
cluster-generic-status-cmd: ?quote(str(SLURM_PROFILE / "status.sh"))
cluster-generic-cancel-cmd: ?str(SLURM_PROFILE / "cancel.sh")
jobscript: ?str(SLURM_PROFILE / "jobscript.sh")
jobs: 100
latency-wait: 60

# Most curves take under a second, so a Slurm job does many of them, one after another on one core.
cores: 1
groups: [bounds=bounds, own_bound=own_bound, simulate=simulate]
group-components: [bounds=30, own_bound=30, simulate=15]

# Minutes for one step; Snakemake adds them up over a group, to an hour at most. A shard takes up
# to a minute and a curve's bounds half of one, and each is allowed four times that.
set-resources:
  bounds: {runtime: 2}
  own_bound: {runtime: 2}
  simulate: {runtime: 4}
default-resources:
  runtime: 10
  mem_mb: 1500
