"""The exact probabilities for one user on each of many bursty links.

The method is in docs/proofs/links.md.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from ..._model import Curve
from ..binomial import Floats, Integers, log_probability
from ..precision import NEGLIGIBLE, allowance
from ..rank import code_deficient, most_surplus, singular, unknowns
from .chernoff import possible_from, settled_from
from .transfer import Lost, Strides, Transfer

_ENTRIES_PER_BATCH = 40_000
# A function of the curve, the surplus s and the number b of source packets lost.
_Payoff = Callable[[Curve, Integers, Integers], Floats]


class BurstyLosses:
    """Each result has a row for each distinct link and a column for each N, from those `sent`."""

    def __init__(self, curve: Curve, sent: range, resolution: float) -> None:
        self._curve, self._sent, self.resolution = curve, sent, resolution
        self._columns = slice(sent.start - curve.K, sent.stop - curve.K)
        self._links = Transfer.of(curve.users.by_link)
        self._for_one, self._for_two = (allowance(resolution, curve.L**n) for n in (1, 2))
        possible, settled = possible_from(curve, NEGLIGIBLE), settled_from(curve, self._for_two)
        self._never = possible >= sent.stop
        self._undecided = np.flatnonzero(~self._never & (settled > sent.start))
        self._packets = settled[self._undecided].clip(max=sent.stop)
        spread = (settled - possible.clip(max=sent.stop))[self._undecided].clip(1, curve.K)
        self._width = spread + 100

    @property
    def work(self) -> Floats:
        """Roughly how many entries are carried over a packet, for each link that needs it."""
        laws = 1 if self._curve.ideal else 2 if self._curve.L == 1 else 4
        return np.asarray(laws * self._packets * self._width)

    def log_enough(self, N: Integers) -> Floats:
        return self._one_user[0][:, N - self._sent.start]

    def singular_by_losses(self, N: Integers) -> Floats:
        """The user gets K packets or more, and they have rank below K though all N have rank K."""
        by_code = code_deficient(self._curve, N) * np.exp(self.log_enough(N))
        return np.asarray(self._one_user[1][:, N - self._sent.start] - by_code)

    def covariance_cap(self, N: Integers) -> Floats:
        return self._covariance_cap[:, N - self._sent.start] + 2 * self._for_two

    @cached_property
    def _one_user(self) -> tuple[Floats, Floats]:
        """log T, and the chance of K packets or more that have rank below K."""
        curve = self._curve
        log_enough, lacks_rank = self._zeros(), self._zeros()
        log_enough[self._never] = -np.inf
        for rows, strides, lost in self._after_source_packets(self._links, self._for_one):
            sides = strides.against_overhead(lost, self._columns.stop)
            spare, just_K, too_few = sides[:, :, self._columns]
            log_enough[rows] = log_probability(spare + just_K, too_few)
            if not curve.ideal:
                lacks_rank[rows] = self._mean(singular, strides, lost, self._for_one)
        return log_enough, lacks_rank

    @cached_property
    def _covariance_cap(self) -> Floats:
        cap, pairs = self._zeros(), self._links.either_of_two()
        for rows, strides, lost in self._after_source_packets(pairs, self._for_two):
            cap[rows] = self._mean(_cap, strides, lost, self._for_two)
        return cap

    def _zeros(self) -> Floats:
        return np.zeros((len(self._never), len(self._sent)))

    def _mean(self, payoff: _Payoff, strides: Strides, lost: Lost, allowed: float) -> Floats:
        """Return the mean of a payoff that is 0 without K packets, and at most q^−s with K + s."""
        # Moved up by s, the mass seems to have just K packets when the user has s to spare.
        moved = lost.spread(partial(payoff, self._curve), most_surplus(self._curve, allowed))
        return strides.on_overhead(moved, self._columns.stop)[:, self._columns]

    def _after_source_packets(
        self, links: Transfer, allowed: float
    ) -> Iterator[tuple[Integers, Strides, Lost]]:
        # Only this many entries are ever made, so no more can be dropped.
        negligible = allowed / (4 * self._sent.stop + 1000)
        batch = self._width.cumsum() // _ENTRIES_PER_BATCH
        for number in set(batch.tolist()):
            rows = self._undecided[batch == number]
            strides = Strides(links.rows(rows), negligible)
            yield rows, strides, strides.after(self._curve.K)


def _cap(curve: Curve, surplus: Integers, source_lost: Integers) -> Floats:
    """min(1/4, (1 − q^−b₀) q^−s / (q − 1)) caps the covariance of two users' decoding, if they both
    lack b₀ source packets and have s packets to spare between them."""
    q = float(curve.field_size)
    codewords = (1 - q ** -unknowns(curve, source_lost)) / (q - 1)
    return np.asarray(np.minimum(0.25, codewords * q**-surplus))
