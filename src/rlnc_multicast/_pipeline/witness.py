"""Evidence that a shard from another version of the code is what this version would count.

A shard carries a witness: the counts of its first few trials, and those of a small noisy twin of
its curve, which show a change of the random numbers even where the curve itself seldom fails. A
version that replays both to the same counts is taken to agree on the rest.
"""

from dataclasses import dataclass, replace

from .._model import OVERHEAD_LIMIT, Curve, Link, Users
from .._simulation.cost.estimate import seconds_per_trial, trials_at_once
from .._simulation.counts import Counts
from .._simulation.field.tables import Field

_SECONDS, _FEWEST, _MOST = 0.05, 16, 4096
_TWIN_TRIALS = range(512)


@dataclass(frozen=True)
class Witness:
    trials: int
    waiting: list[int]
    twin_waiting: list[int]
    overhead_limit: int  # at which trials were cut off


def twin(curve: Curve) -> Curve:
    """Changing this would disown every stored shard."""
    link = Link(0.3, burst=None if curve.users.independent else 3.0)
    coverage = 0.6 if curve.may_fail else 1.0
    return replace(curve, K=min(curve.K, 8), users=Users.alike(link, 3), coverage=coverage)


def run_witnessed(
    curve: Curve, seed: int, trials: range, field: Field | None
) -> tuple[Counts, Witness]:
    from .._simulation.trials import run_trials

    block, affordable = trials_at_once(curve), int(_SECONDS / seconds_per_trial(curve))
    first = max(block, min(max(affordable, _FEWEST), _MOST) // block * block)
    witness = _witness(curve, seed, trials[:first], field)
    counts = Counts(witness.trials, tuple(witness.waiting))
    if rest := trials[first:]:
        counts += run_trials(curve, seed, rest, field)
    return counts, witness


def replays(witness: Witness, curve: Curve, seed: int, start: int) -> bool:
    again = _witness(curve, seed, range(start, start + witness.trials), field=None)
    return (again.waiting, again.twin_waiting) == (witness.waiting, witness.twin_waiting)


def _witness(curve: Curve, seed: int, trials: range, field: Field | None) -> Witness:
    from .._simulation.trials import run_trials

    own = run_trials(curve, seed, trials, field).waiting
    twins = run_trials(twin(curve), seed, _TWIN_TRIALS, field).waiting
    return Witness(len(trials), list(own), list(twins), OVERHEAD_LIMIT)
