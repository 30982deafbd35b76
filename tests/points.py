from functools import cache

from rlnc_multicast._figures.series import series_of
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
    for curve in scenario.curves:
        analysis, counts = _analysis(curve), _counts(curve, scenario.trials, seed)
        overhead = (
            analysis.auto_overhead if scenario.max_overhead is None else scenario.max_overhead
        )
        points = points_of(curve, overhead, scenario.trials, seed)
        results[curve] = series_of(curve, points, analysis, counts, scenario.targets)
    return results
