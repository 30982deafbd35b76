"""A code tried on the logs themselves, with no model of the losses; see docs/measured.md."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from .._logs.reception import Numbers, Reception
from .._model import Curve, Goal
from .._theory.rank import code_deficient, singular, unknowns
from .windows import Floats, Starts, Windows

# Past the surplus at which all users together lack rank this seldom, more packets gain nothing.
_UNSEEN = 1e-16


class Replay:
    """All users together, lined up at their starts and followed to the end of the shortest log.

    A user of whom only counters are known counts as served. Each array has an entry for each N,
    from 0 to the longest window.
    """

    def __init__(self, reception: Reception, curve: Curve, last_N: int | None = None) -> None:
        logged = [each for each in reception.receivers if each.packets is not None]
        self.curve, self.sent = curve, min(each.sent for each in logged)
        self.reception = reception
        self.cut_short = any(each.sent > self.sent for each in logged)
        self._users = [each.packets for each in logged if each.packets is not None]
        self._needed = len(logged) - curve.may_fail
        self._windows = Windows(self.sent, curve.interleave, last_N or curve.last_N)
        self.windows, self.longest = self._windows.count(), self._windows.longest

    @cached_property
    def delivered(self) -> Numbers:
        """The windows in which enough users got K packets."""
        return np.asarray(self._with_surplus(1)[0], np.int64)

    @cached_property
    def failed(self) -> Floats:
        """The windows in which delivery fails: for a random code, at least their mean number."""
        short = np.asarray(self.windows - self.delivered, float)
        if self.curve.ideal or self._needed < 1:
            return short
        dependent = self._by_user()  # exact, for one user
        if len(self._users) > 1:
            dependent = np.minimum(dependent, self._by_worst_user())
        return np.asarray(short + dependent.clip(0))

    @cached_property
    def residual(self) -> Floats:
        """The mean share of source packets that the worst user who counts still lacks."""
        if self._needed < 1:
            return self._zeros()
        lacking = np.sort([self._lacking(packets) for packets in self._users], axis=0)
        return np.asarray(lacking[self._needed - 1].clip(0) / self.windows / self.curve.K)

    def share(self, N: int) -> float:
        return 1 - float(self.failed[N]) / int(self.windows[N])

    def meets(self, goal: Goal, N: int) -> bool:
        if goal.residual:
            return bool(self.residual[N] <= goal.residual)
        return Fraction(self.failed[N]) <= goal.failure(self.curve.K) * int(self.windows[N])

    def first_N(self, goal: Goal, at_least: int = 0) -> int | None:
        """A longer window has fewer places, so the share can fall again further on."""
        sent = range(max(self.curve.K, at_least), self.longest + 1)
        return next((N for N in sent if self.meets(goal, N)), None)

    def _zeros(self) -> Floats:
        return np.zeros(self.longest + 1)

    @cached_property
    def _surpluses(self) -> int:
        if self.curve.ideal:
            return 1
        return 1 + math.ceil(math.log(self.curve.L / _UNSEEN, self.curve.field_size))

    def _with_surplus(self, surpluses: int) -> Floats:
        """`[s, N]`: the windows in which enough users got K + s packets."""
        if self._needed < 1:
            return np.tile(self.windows.astype(float), (surpluses, 1))
        totals = np.zeros((surpluses, self.longest + 1))
        for starts in self._windows.starts(self._users):
            for s, total in enumerate(totals):
                needs = starts.needs(self.curve.K + s)
                starts.tally(total, _nth_least(needs, self._needed))
        return totals

    def _gains(self, starts: Starts, lost: Numbers) -> Iterator[tuple[Numbers, Floats]]:
        """For each surplus: what it needs, and by how much it raises the chance to decode."""
        K = self.curve.K
        if self.curve.ideal:
            yield starts.needs(K), np.ones(lost.shape)
            return
        fails = singular(self.curve, np.arange(self._surpluses)[:, None], np.arange(K + 1))
        for s, gain in enumerate(-np.diff(fails, axis=0, prepend=1)):
            yield starts.needs(K + s), gain.take(lost)

    def _lacking(self, packets: Numbers) -> Floats:
        """The source packets that one user lacks, over all windows."""
        K, total = self.curve.K, self._zeros()
        for starts in self._windows.starts([packets]):
            lost = starts.lost_of_first(K)
            at_stake = (lost if self.curve.ideal else unknowns(self.curve, lost)).astype(float)
            starts.tally(total, np.zeros_like(lost), at_stake)
            for needs, gain in self._gains(starts, lost):
                starts.tally(total, needs, -gain * at_stake)
        return total

    def _by_user(self) -> Floats:
        """The union bound over all users with K packets, given that G has rank K."""
        with_K, decoding = self._zeros(), self._zeros()
        for starts in self._windows.starts(self._users):
            starts.tally(with_K, starts.needs(self.curve.K))
            for needs, gain in self._gains(starts, starts.lost_of_first(self.curve.K)):
                starts.tally(decoding, needs, gain)
        deficient = code_deficient(self.curve, np.arange(self.longest + 1))
        return np.asarray(with_K - decoding + deficient * (self.delivered - with_K))

    def _by_worst_user(self) -> Floats:
        """The same bound, if all users who must decode had the surplus of the worst of them. This
        is the tighter one where they share an outage."""
        K, N, s = self.curve.K, np.arange(self.longest + 1), np.arange(self._surpluses)[:, None]
        exactly = -np.diff(self._with_surplus(self._surpluses), axis=0, append=0)
        deficient = code_deficient(self.curve, N)
        risk = singular(self.curve, s, (N - K - s).clip(0, K)) - deficient
        return np.asarray((exactly * (deficient + self._needed * risk).clip(0, 1)).sum(axis=0))


def _nth_least(needs: Numbers, n: int) -> Numbers:
    """Over the users. The maximum is much the quicker."""
    return np.asarray(
        needs.max(axis=0) if n == len(needs) else np.partition(needs, n - 1, axis=0)[n - 1]
    )
