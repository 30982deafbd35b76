"""Bounds for a coverage from the codewords of low weight, for independent losses.

The users' mean failure probability f jumps with each such codeword, which two moments cannot see.
See docs/proofs/coverage.md.
"""

import math
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from ..._model import Curve, UniformCode
from ..binomial import Floats, Integers, binomial, log_choose
from ..paper import one_user
from ..precision import ROUNDING, TAIL_ROUNDING
from ..rank import full_rank
from .coverage import Coverage, Tails, cantelli_lower, cantelli_upper
from .inequalities import at_least_one, cantelli

# Once q^r passes 2^64, codewords of low weight are too rare to matter.
MOST_BITS = 64
_MOST_UNPROTECTED, _HIGHEST_WEIGHT = 12, 4


def low_weight_lower(case: Coverage) -> Floats:
    """`cantelli_lower`, with the upper tail of f also bounded through codewords of low weight."""
    return cantelli_lower(case, LowWeightTails)


def low_weight_upper(case: Coverage) -> Floats:
    """`cantelli_upper`, with the lower tail of f also bounded through codewords of low weight."""
    return cantelli_upper(case, LowWeightTails)


def codeword_chances(curve: Curve, N: Integers) -> tuple[Floats, Floats]:
    """Given that G has rank K: at most the probability of k unprotected packets, `[k, N]`, and the
    probability that a vector which touches a uniform column of H is a codeword."""
    q, r, k = curve.field_size, N - curve.K, np.arange(_MOST_UNPROTECTED + 1)[:, None]
    chance = np.asarray(float(q) ** -r, float)
    law = binomial(k, N - r * curve.systematic, chance, 1 - chance)
    if curve.systematic:
        return law, chance
    law *= full_rank(N - k, r, q) / full_rank(N, r, q)  # H must have full rank
    return law, chance * (1 - float(q) ** -curve.K) / (1 - float(q) ** -N)


class LowWeightTails(Tails):
    """It improves the tails at the leading N. The last axis of every array is N."""

    def __init__(self, case: Coverage, users: Integers) -> None:
        super().__init__(case, users)
        marginals, curve = case.marginals, case.marginals.curve
        q, epsilon = curve.field_size, marginals.epsilon
        N = marginals.N[(marginals.N - curve.K) * math.log2(q) <= MOST_BITS]
        r, self._shares = N - curve.K, (users / self.L)[:, : len(N)]
        self._curve, self._N, self._chance = curve, N, float(q) ** -r

        # [losses, N]: a user picked at random loses this many, and still has K packets.
        e = np.arange(max(r.max(initial=0), _HIGHEST_WEIGHT) + 2)[:, None]
        lost = np.zeros((len(e), len(N)))
        for at, sent in enumerate(N):
            lost[:, at] = binomial(e, sent, epsilon, 1 - epsilon) @ self._shares[:, at]
        lost *= e <= r

        # Given their number, the losses are a set picked at random.
        w, log_sets = e[1:], log_choose(N, e).clip(0)
        self._impact = np.exp(log_choose(e.T, w)) @ lost * np.exp(-log_sets[1:])
        supports = np.exp(log_choose(N, w)) - np.exp(log_choose(r, w)) * curve.systematic
        self._vectors = supports * (q - 1.0) ** (w - 1)

        # A packet is unprotected if its column of H is zero, so that nothing repairs its loss.
        self._columns = N - r * curve.systematic  # those that are uniform
        self._unprotected = k = np.arange(_MOST_UNPROTECTED + 1)[:, None]
        hit = -np.expm1(log_choose(N - k[:, None], e) - log_sets)
        self._floors = self.least[: len(N)] + (lost * hit).sum(axis=1)
        self._unprotected_law = binomial(k, self._columns, self._chance, 1 - self._chance)

    def points(self) -> Floats:
        jumps = np.pad(self._jumps, ((0, 0), (0, len(self.mean) - len(self._N))))
        return np.vstack([super().points(), jumps])

    def exceeds(self, f: Floats) -> Floats:
        """A sum over the number of unprotected packets."""
        from scipy.special import bdtrc  # slow to import, and only a coverage needs it

        k, leading, tail = self._unprotected, np.s_[:, : len(self._N)], super().exceeds(f)
        room = f[leading][:, None] - self._floors * (1 + ROUNDING)
        sets = np.exp(log_choose(self._columns, k)) * self._chance**k
        more = bdtrc(self._columns.clip(max=_MOST_UNPROTECTED), self._columns, self._chance)
        terms = np.minimum(self._unprotected_law, sets * self._fill(room))
        tail[leading] = np.minimum(tail[leading], terms.sum(axis=1) + more)
        return tail

    def reaches(self, f: Floats) -> Floats:
        """The better of the bounds from unprotected packets and from one codeword."""
        leading, tail = np.s_[:, : len(self._N)], super().reaches(f)
        if not len(self._N):
            return tail
        law, chance = codeword_chances(self._curve, self._N)
        lacking = f[leading][:, None] - self._jumps
        by_unprotected = (law * (lacking[:, : len(law)] <= 0)).sum(axis=1)

        # Count the codewords of low weight with which the shortened code makes up what is lacking.
        lacking, (mean, deviation) = lacking[:, len(law) :], self._shortened()
        made_up = np.where(lacking > 0, 1 - cantelli(mean - lacking, deviation**2), 1)
        expected = self._vectors[:_HIGHEST_WEIGHT] * chance
        by_one = at_least_one((expected * made_up).cumsum(axis=1), expected.cumsum(axis=0) ** 2)
        tail[leading] = np.max([tail[leading], by_unprotected, by_one.max(axis=1)], axis=0)
        return tail

    @cached_property
    def _jumps(self) -> Floats:
        """Values that f reaches, given k unprotected packets, or a codeword of weight w or less."""
        given_codeword = self.least[: len(self._N)] + self._impact[:_HIGHEST_WEIGHT]
        return np.asarray(np.vstack([self._floors, given_codeword]) * (1 - ROUNDING))

    def _shortened(self) -> tuple[Floats, Floats]:
        """The mean, and at least the deviation, of the probability that a user receives a given
        packet, has K in all, and fails. That is failure with one source packet fewer."""
        curve, N = self._curve, self._N
        if curve.K == 1:
            return np.zeros(len(N)), np.zeros(len(N))
        code = UniformCode(curve.K - 1, curve.field_size, curve.systematic)
        shorter = one_user.marginals(replace(curve, code=code), range(N[0] - 1, N[-1]))
        weights, full = self._shares * (1 - shorter.epsilon[:, None]), 1 - shorter.deficient
        mean = (weights * np.exp(shorter.log_enough) * shorter.risk).sum(axis=0) / full
        deviation = weights * np.sqrt(shorter.losses.covariance_cap(shorter.N) / full)
        return mean * (1 - TAIL_ROUNDING), deviation.sum(axis=0)

    def _fill(self, room: Floats) -> Floats:
        """At least the probability that the impacts of the codewords of weight 2 or more add up to
        more than `room`, as a sum over the lowest weight among them."""
        expected = self._vectors * self._chance
        # Of the codewords of each weight or more.
        mean, variance = (
            (expected * self._impact**power)[::-1].cumsum(axis=0)[::-1] * (1 + ROUNDING)
            for power in (1, 2)
        )
        best, lower_weights = cantelli(room - mean[1], variance[1]), np.zeros_like(room)
        for w in range(1, _HIGHEST_WEIGHT):
            # Given such a codeword, there is another of low weight, or the others fill the rest.
            rest, q = room - self._impact[w] * (1 + ROUNDING), self._curve.field_size
            given = (
                expected[w:high].sum(axis=0) + cantelli(rest - mean[high], q * variance[high])
                for high in range(w, _HIGHEST_WEIGHT + 1)
            )
            lower_weights += expected[w] * reduce(np.minimum, given)
            best = np.minimum(best, lower_weights + cantelli(room - mean[w + 1], variance[w + 1]))
        return best
