from dataclasses import replace
from functools import cache

from rlnc_multicast._config.own_bounds import own_bound_column
from rlnc_multicast._config.settings import Request
from rlnc_multicast._pipeline.jobs import theory_of
from rlnc_multicast._pipeline.outcomes import Computed, Outcome
from rlnc_multicast._simulation.counts import Counts
from rlnc_multicast._simulation.trials import run_trials
from rlnc_multicast._tables.frames import points_frame
from rlnc_multicast._tables.rows import simulation_columns
from rlnc_multicast._theory.answers.analysis import analyse
from rlnc_multicast._theory.answers.points import bounds

_analysis, _theory = cache(analyse), cache(theory_of)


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
        curve, request = cell.curve, Request().including(scenario, cell.curve)
        theory = _theory(curve, request.max_overhead, request.auto)
        messages = {g: _analysis(curve, g) for g in scenario.message_lengths(curve)}
        computed = Computed(curve, theory, _counts(curve, scenario.trials, seed), messages)
        last = computed.max_overhead
        own = {bound.name: own_bound_column(bound, curve, last) for bound in scenario.own_bounds}
        outcome = Outcome(scenario, cell, replace(computed, own_bounds=own))
        results[cell.subject] = outcome.series
    return results
