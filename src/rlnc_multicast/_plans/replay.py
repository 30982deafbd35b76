"""A code tried on the logs themselves, with no model of the losses; see docs/measured.md.

A window holds N packets that are `interleave` apart, and slides along the logs. One pass finds the
shortest window that each start needs, and that serves every N.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._logs.reception import Numbers, Reception
from .._model import Curve, Goal
from .._theory.binomial import Floats
from .._theory.rank import code_deficient, singular, unknowns

# Past the surplus at which all users together lack rank this seldom, more packets gain nothing.
_UNSEEN = 1e-16
_ENTRIES_PER_BATCH = 50_000  # stays in the processor's cache
# Markov's inequality is applied for at most this many numbers of users that may still fail.
_MOST_LEVELS = 8
# The mean number of packets beyond K that a random code needs, Σ 1 / (q^i − 1), rounded, by q.
_USUAL_SURPLUS = {2: 2, 3: 1}


class Starts(NamedTuple):
    """A batch of the places at which windows start."""

    arrivals: Numbers  # of all users, one after the other
    places: Numbers  # [user, start]
    first: Numbers  # [user, start]: the index of the next arrival
    beyond: Numbers  # [start]: the shortest window that does not fit, or is of no interest

    def needs(self, packets: int) -> Numbers:
        """`[user, start]`: the shortest window in which this many packets arrive."""
        later = self.arrivals[min(packets, len(self.arrivals)) - 1 :]
        return later.take(self.first, mode="clip") - self.places + 1

    def received(self, packets: int) -> Numbers:
        """`[user, start]`: how many arrive of the first n packets."""
        return np.searchsorted(self.arrivals, self.places + packets) - self.first

    def tally(self, total: Floats, needs: Numbers, weight: Floats | None = None) -> None:
        """Add each start's weight, or 1, to `total[N]` for every N that meets its need and fits."""
        size = len(total)
        weights = None if weight is None else weight.ravel()
        steps = np.bincount(np.minimum(needs, self.beyond).ravel(), weights, size + 1)
        if self.beyond.min() < size:  # near the end of the logs
            ends = np.broadcast_to(self.beyond, needs.shape)
            steps -= np.bincount(ends.ravel(), weights, size + 1)
        total += steps[:-1].cumsum()


@dataclass(frozen=True)
class Windows:
    sent: int
    interleave: int
    last_N: int  # of interest

    @property
    def longest(self) -> int:
        return min(self.last_N, self._per_turn)

    def count(self) -> Numbers:
        """`[N]`, for N up to the longest."""
        return self.sent - (np.arange(self.longest + 1) - 1) * self.interleave

    def starts(self, users: Sequence[Numbers]) -> Iterator[Starts]:
        """Each user's packets are laid out turn by turn, so that a window's are neighbours."""
        depth, per_turn = self.interleave, self._per_turn
        offsets = depth * per_turn * np.arange(len(users) + 1)
        laid_out = [self._by_turn(got) + at for got, at in zip(users, offsets, strict=False)]
        arrivals = np.concatenate([*laid_out, offsets[-1:]])
        del laid_out
        size = max(_ENTRIES_PER_BATCH // len(users), 64)
        for at in range(0, depth * per_turn, size):
            start = np.arange(at, min(at + size, depth * per_turn))
            turn, step = np.divmod(start, per_turn)
            room = ((self.sent - turn + depth - 1) // depth - step).clip(0, self.longest)
            places = offsets[:-1, None] + start
            yield Starts(arrivals, places, np.searchsorted(arrivals, places), room + 1)

    def time_of(self, starts: Starts) -> Numbers:
        """`[start]`: the number of each window's first packet in the logs."""
        turn, step = np.divmod(starts.places[0], self._per_turn)
        return np.asarray(step * self.interleave + turn)

    @property
    def _per_turn(self) -> int:
        return -(-self.sent // self.interleave)

    def _by_turn(self, packets: Numbers) -> Numbers:
        packets = packets[: np.searchsorted(packets, self.sent)]
        if self.interleave == 1:
            return packets
        step, turn = np.divmod(packets, self.interleave)
        return np.sort(turn * self._per_turn + step)


@dataclass(frozen=True)
class Failures:
    """The windows that fail for lack of packets at some N, in the order of time."""

    windows: Windows
    starts: Numbers
    needs: Numbers
    weights: Floats  # 1, or for a residual the share of the source packets that is lost

    def episodes(self, N: int) -> Floats:
        """The weight of each episode at this N or a larger one. Failed windows that overlap in time
        are one episode, since one outage explains them all."""
        span = (N - 1) * self.windows.interleave + 1
        failing = (self.needs > N) & (self.starts + span <= self.windows.sent)
        firsts = np.flatnonzero(np.diff(self.starts[failing], prepend=-span) >= span)
        return np.add.reduceat(self.weights[failing], firsts)


class Replay:
    """All users together, lined up at their starts and followed to the end of the shortest log.

    A user of whom only counters are known counts as served. Each array has an entry for each N,
    from 0 to the longest window.
    """

    def __init__(self, reception: Reception, curve: Curve, last_N: int | None = None) -> None:
        logged = [user for user in reception.receivers if user.packets is not None]
        self.curve, self.sent = curve, min(user.sent for user in logged)
        self.reception = reception
        self.cut_short = any(user.sent > self.sent for user in logged)
        self._users = [user.packets for user in logged if user.packets is not None]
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
        too_few = np.asarray(self.windows - self.delivered, float)
        if self.curve.ideal or self._needed < 1:
            return too_few
        dependent = self._by_user()  # exact, for one user
        if len(self._users) > 1:
            dependent = np.minimum(dependent, self._by_worst_user())
        return np.asarray(too_few + dependent.clip(0))

    @cached_property
    def residual(self) -> Floats:
        """The mean share of source packets that the worst user who counts still lacks."""
        if self._needed < 1:
            return self._zeros()
        return np.asarray(np.sort(self._residuals, axis=0)[self._needed - 1])

    def share(self, N: int) -> float:
        return 1 - float(self.failed[N]) / int(self.windows[N])

    def failure(self, goal: Goal, N: int) -> float:
        """What the goal limits: the residual, or else the share of windows that may fail."""
        return float(self.residual[N] if goal.residual else self.failed[N] / self.windows[N])

    def least_failure(self, goal: Goal, N: int) -> float:
        """A lower bound on the same, where `failure` is only an upper bound.

        Delivery fails if all N packets together lack rank. If no more users may fail, it also
        fails as often as the worst of those that have K packets.
        """
        if goal.residual or self.exact:
            return self.failure(goal, N)
        K, failed = self.curve.K, 0.0
        deficient = code_deficient(self.curve, np.array(N))
        for starts in self._windows.starts(self._users):
            surplus = starts.received(N) - K
            spare = (surplus >= 0).sum(axis=0) - self._needed
            fails = singular(self.curve, surplus.clip(0), K - starts.received(K)) * (surplus >= 0)
            least = np.select([spare < 0, spare == 0], [1.0, fails.max(axis=0)], deficient)
            failed += least[starts.beyond > N].sum()
        return failed / int(self.windows[N])

    @property
    def exact(self) -> bool:
        """Whether `failed` is the mean number of failed windows itself."""
        return self.curve.ideal or len(self._users) == 1 or self._needed < 1

    def meets(self, goal: Goal, N: int) -> bool:
        if goal.residual:
            return bool(self.residual[N] <= goal.residual)
        return Fraction(self.failed[N]) <= goal.failure(self.curve.K) * int(self.windows[N])

    def failures(self, goal: Goal, N: int) -> Failures:
        """The windows with fewer packets than the code usually needs. For a residual, they are
        those of the user who decides it at this N."""
        K, users, needed = self.curve.K, self._users, self._needed
        if goal.residual and needed >= 1:
            users, needed = [users[np.argsort(self._residuals[:, N])[needed - 1]]], 1
        surplus = _USUAL_SURPLUS.get(self.curve.q or 0, 0)
        found = [np.zeros((3, 0), np.int64)]
        for starts in self._windows.starts(users) if needed >= 1 else ():
            needs = starts.needs(K)
            if surplus:
                needs = np.where(self._at_stake(starts), starts.needs(K + surplus), needs)
            needs = _nth_least(needs, needed)
            lost = self._at_stake(starts)[0] if goal.residual else np.full_like(needs, K)
            failing = (needs > N) & (starts.beyond > N)
            found.append(np.array([self._windows.time_of(starts), needs, lost])[:, failing])
        columns = np.hstack(found)
        times, needs, lost = columns[:, np.argsort(columns[0], kind="stable")]
        return Failures(self._windows, times, needs, lost / K)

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

    def _gains(self, starts: Starts) -> Iterator[tuple[Numbers, Floats]]:
        """For each surplus: what it needs, and by how much it raises the chance to decode."""
        K = self.curve.K
        if self.curve.ideal:
            yield starts.needs(K), np.ones(starts.places.shape)
            return
        lost = K - starts.received(K)
        fails = singular(self.curve, np.arange(self._surpluses)[:, None], np.arange(K + 1))
        for s, gain in enumerate(-np.diff(fails, axis=0, prepend=1)):
            yield starts.needs(K + s), gain.take(lost)

    def _at_stake(self, starts: Starts) -> Numbers:
        """`[user, start]`: the source packets that a user lacks unless it decodes."""
        lost = self.curve.K - starts.received(self.curve.K)
        return lost if self.curve.ideal else unknowns(self.curve, lost)

    @cached_property
    def _residuals(self) -> Floats:
        """`[user, N]`"""
        lacking = np.zeros((len(self._users), self.longest + 1))
        for packets, total in zip(self._users, lacking, strict=True):
            for starts in self._windows.starts([packets]):
                at_stake = self._at_stake(starts).astype(float)
                starts.tally(total, np.zeros_like(starts.places), at_stake)
                for needs, gain in self._gains(starts):
                    starts.tally(total, needs, -gain * at_stake)
        return np.asarray(lacking.clip(0) / self.windows / self.curve.K)

    def _by_user(self) -> Floats:
        """Markov's inequality on the number of users that have K packets and still fail, given that
        G has rank K. Without a coverage, that is the union bound."""
        K, with_K, decoding = self.curve.K, self._zeros(), self._zeros()
        for starts in self._windows.starts(self._users):
            steps = self._markov_steps(starts)
            _tally_in_steps(starts, with_K, starts.needs(K), np.ones(starts.places.shape), steps)
            for needs, gain in self._gains(starts):
                _tally_in_steps(starts, decoding, needs, gain, steps)
        deficient = code_deficient(self.curve, np.arange(self.longest + 1))
        return np.asarray(with_K - decoding + deficient * (self.delivered - with_K))

    def _markov_steps(self, starts: Starts) -> list[tuple[Numbers, float]]:
        """Markov's factor is 1/m while it takes m more failures to spoil a delivery. It changes as
        more users get K packets: each step says from which N, for each start, and by how much."""
        if not self.curve.may_fail:
            return [(np.zeros_like(starts.beyond), 1.0)]
        most = self.curve.may_fail + 1
        spread = np.geomspace(1, most, _MOST_LEVELS).round().astype(int)
        m = np.unique(spread) if most > _MOST_LEVELS else np.arange(1, most + 1)
        ordered = np.sort(starts.needs(self.curve.K), axis=0)
        return list(zip(ordered[self._needed + m - 2], np.diff(1 / m, prepend=0), strict=True))

    def _by_worst_user(self) -> Floats:
        """The union bound, if all users who must decode had the surplus of the worst of them. This
        is the tighter one where they share an outage."""
        K, N, s = self.curve.K, np.arange(self.longest + 1), np.arange(self._surpluses)[:, None]
        exactly = -np.diff(self._with_surplus(self._surpluses), axis=0, append=0)
        deficient = code_deficient(self.curve, N)
        risk = singular(self.curve, s, (N - K - s).clip(0, K)) - deficient
        return np.asarray((exactly * (deficient + self._needed * risk).clip(0, 1)).sum(axis=0))


def _tally_in_steps(
    starts: Starts,
    total: Floats,
    needs: Numbers,
    weight: Floats,
    steps: list[tuple[Numbers, float]],
) -> None:
    """Tally each weight times a factor that is a sum of steps in N."""
    soonest = needs.min(axis=0)
    settled = 0.0  # the steps that come before every need are tallied in one go
    for from_N, change in steps:
        if (from_N <= soonest).all():
            settled += change
        else:
            starts.tally(total, np.maximum(needs, from_N), change * weight)
    if settled:
        starts.tally(total, needs, weight if settled == 1 else settled * weight)


def _nth_least(needs: Numbers, n: int) -> Numbers:
    """Over the users. The maximum is much the quicker."""
    return np.asarray(
        needs.max(axis=0) if n == len(needs) else np.partition(needs, n - 1, axis=0)[n - 1]
    )
