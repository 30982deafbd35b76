from functools import cache

from rlnc_multicast._pipeline.outcomes import Outcome
from rlnc_multicast._pipeline.results import series
from rlnc_multicast._pipeline.store import Theory
from rlnc_multicast._simulation.counts import Counts
from rlnc_multicast._simulation.trials import run_trials
from rlnc_multicast._tables.frames import points_frame
from rlnc_multicast._tables.rows import simulation_columns
from rlnc_multicast._theory.answers.analysis import analyse
from rlnc_multicast._theory.answers.points import bounds

_analysis = cache(analyse)


@cache
def _counts(curve, trials, seed):
    return run_trials(curve, seed, range(trials)) if trials else Counts()


def points_of(curve, max_overhead=10, trials=100_000, seed=2018):
    """A curve's rows of points.parquet, without the workflow."""
    simulated = simulation_columns(_counts(curve, trials, seed), max_overhead)
    return points_frame([(curve, bounds(curve, max_overhead, _analysis(curve)) | simulated)])


def results_of(scenario, seed=2018):
    """What a scenario's figure is drawn from."""
    results = {}
    for cell in scenario.distinct_cells:
        curve, analysis = cell.curve, _analysis(cell.curve)
        auto = scenario.max_overhead is None
        overhead = analysis.auto_overhead if auto else scenario.max_overhead
        overhead = min(overhead, curve.last_N - curve.K)
        theory = Theory(overhead, bounds(curve, overhead, analysis), analysis, auto)
        lengths = {goal.generations(curve.K) for goal in scenario.goals}
        analyses = {g: _analysis(curve, g) for g in lengths}
        counts = _counts(curve, scenario.trials, seed)
        results[cell.subject] = series(Outcome(scenario, cell, theory, counts, analyses))
    return results
