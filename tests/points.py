from rlnc_multicast._simulation.counts import Counts
from rlnc_multicast._simulation.trials import run_trials
from rlnc_multicast._tables.frames import points_frame
from rlnc_multicast._tables.rows import simulation_columns
from rlnc_multicast._theory.bounds import bounds


def points_of(curve, max_overhead=10, trials=100_000, seed=2018):
    """A curve's rows of points.parquet, without the workflow."""
    counts = run_trials(curve, seed, range(trials)) if trials else Counts()
    columns = bounds(curve, max_overhead) | simulation_columns(counts, max_overhead)
    return points_frame([(curve, columns)])
