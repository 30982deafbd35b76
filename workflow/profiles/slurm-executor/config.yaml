# Slurm through Snakemake's official executor. The profile beside this one uses the same jobs and
# resources through cluster-generic. See docs/cluster.md.
executor: slurm
slurm-logdir: logs/slurm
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
