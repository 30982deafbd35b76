"""Gather what one plan needs: the theory, then the logs or the trials."""

from dataclasses import replace
from typing import NamedTuple

from .._errors import InputError, wrong
from .._logs.reception import Reception
from .._model import Curve, Goal, Group, IdealCode, Link, Users
from .._simulation.cost.estimate import duration, seconds_per_trial
from .._simulation.counts import Counts
from .._theory.answers.analysis import analyse
from .._theory.answers.unreachable import explain, hopeless
from .evidence import can_be_shown, usual_trials
from .findings import Findings
from .replay import Replay

_MOST_SECONDS_UNASKED = 60  # by the estimate, which is for a fast processor
# A plan suggests this depth, if bursts cost it at least so many packets and this share of N.
_DEPTH, _FEWEST_SAVED, _LEAST_SHARE_SAVED = 8, 2, 0.1


class Run(NamedTuple):
    trials: int | None  # None if none were asked for
    seed: int
    cores: int

    def counts(self, curve: Curve) -> Counts:
        if self.trials is None:
            return Counts()
        from .._simulation.parallel import run_in_threads  # Numba is slow to import

        return run_in_threads(curve, self.seed, self.trials, self.cores)


def plan_for(curve: Curve, goal: Goal, logs: Reception | None, run: Run) -> Findings:
    """Raises InputError if there is no N."""
    if run.trials and not can_be_shown(curve, goal):
        what = "a residual" if goal.residual else "a message with a coverage"
        raise wrong("trials", run.trials, f"cannot show {what}", "Leave trials out")
    if not curve.matrix and hopeless(curve, goal):
        raise InputError(explain(curve, goal, proven_to_miss=True))
    found = _without_trials(curve, goal, logs)
    # An unreachable goal costs no trials, but they tell what a matrix does reach.
    if found.N or (not found.proven and (found.model.N_at_least or curve.matrix)):
        if not (found.proven or run.trials) and can_be_shown(curve, goal):
            run = run._replace(trials=_trials_unasked(curve, goal, run.cores))
        found = replace(found, counts=run.counts(curve)) if run.trials else found
    if found.N is None:
        raise InputError(found.why_no_N())
    return found


def _without_trials(curve: Curve, goal: Goal, logs: Reception | None) -> Findings:
    analysis = None if goal.residual else analyse(curve, goal.generations(curve.K))
    return Findings(curve, goal, analysis, replay=Replay(logs, curve) if logs else None)


def _trials_unasked(curve: Curve, goal: Goal, cores: int) -> int:
    trials = usual_trials(goal.failure(curve.K))
    if (seconds := trials * seconds_per_trial(curve) / cores) > _MOST_SECONDS_UNASKED:
        raise InputError(
            f"{goal.label} has no proof for this curve, and the {trials:,} trials to show it would "
            f"take {duration(seconds)} or more. Give --trials, or more --cores."
        )
    return trials


def if_interleaved(found: Findings) -> Findings | None:
    """The same plan with interleaving, if it suffers from bursts and that would help."""
    curve, N = found.curve, found.N
    bursty = found.refuted or not all(link.independent for link in curve.links)
    if not (N and bursty and found.proven) or curve.interleave > 1:
        return None
    worth = max(_FEWEST_SAVED, _LEAST_SHARE_SAVED * N)
    # An ideal code on independent links is quick, and tells whether to look further.
    links = curve.users.by_link.items()
    calm = Users(tuple(Group(Link(link.epsilon), count) for link, count in links))
    least = _without_trials(Curve(IdealCode(curve.K), calm, curve.coverage), found.goal, None).N
    deep = curve.interleaved(_DEPTH)
    if not least or N - least < worth or any(link.frozen for link in deep.links):
        return None
    better = _without_trials(deep, found.goal, found.replay.reception if found.replay else None)
    return better if better.N and worth <= N - better.N else None
