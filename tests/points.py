from rlnc_multicast._queries import bound_rows, simulation_rows
from rlnc_multicast._tables.rows import SIMULATION_COLUMNS


def points_of(curve, max_overhead=10, trials=100_000, seed=2018):
    """A curve's rows of points.parquet, without the workflow."""
    rows = bound_rows(curve, max_overhead)
    if not trials:
        return [row | dict.fromkeys(SIMULATION_COLUMNS) for row in rows]
    simulated = simulation_rows(curve, max_overhead, trials, seed, cores=1)
    return [a | b for a, b in zip(rows, simulated, strict=True)]
