"""The tails of f, the users' mean failure probability given G, from the code's lightest words.

f jumps with each light codeword, which two moments cannot see. This needs independent losses; see
docs/proofs/coverage.md.
"""

import math
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np

from ..._model import UniformCode
from ..binomial import Floats, Integers, binomial, log_choose
from ..paper.one_user import Marginals, marginals
from ..precision import ROUNDING, TAIL_ROUNDING
from ..rank import full_rank
from .inequalities import at_least_one, cantelli

# Once q^r passes 2^64, light words are too rare to matter.
_MOST_BITS = 64
_MOST_BARE, _HEAVIEST_LIGHT = 12, 4


class LightWords:
    """For the leading N of `each`, and `users[link, N]`. The last axis of every array is N."""

    def __init__(self, each: Marginals, users: Integers) -> None:
        curve, q = each.curve, each.curve.field_size
        N = each.N[(each.N - curve.K) * math.log2(q) <= _MOST_BITS]
        r, shares = N - curve.K, (users / users.sum(axis=0).clip(1))[:, : len(N)]
        self.reach, self._shares = len(N), shares
        self._curve, self._N, self._chance = curve, N, float(q) ** -r
        self._short = (shares * -np.expm1(each.log_enough[:, : len(N)])).sum(axis=0)

        # [losses, N]: a user picked at random loses so many, and is not short.
        e, epsilon = np.arange(max(r.max(initial=0), _HEAVIEST_LIGHT) + 2)[:, None], each.epsilon
        lost = np.zeros((len(e), len(N)))
        for at, sent in enumerate(N):
            lost[:, at] = binomial(e, sent, epsilon, 1 - epsilon) @ shares[:, at]
        lost *= e <= r

        # Given their number, the losses are a set picked at random.
        w, log_sets = e[1:], log_choose(N, e).clip(0)
        self._impact = np.exp(log_choose(e.T, w)) @ lost * np.exp(-log_sets[1:])
        supports = np.exp(log_choose(N, w)) - np.exp(log_choose(r, w)) * curve.systematic
        self._words = supports * (q - 1.0) ** (w - 1)

        # A packet is bare if its column of H is zero, so that nothing repairs its loss.
        self._columns = N - r * curve.systematic  # those that are uniform
        self._bare = np.arange(_MOST_BARE + 1)[:, None]
        hit = -np.expm1(log_choose(N - self._bare[:, None], e) - log_sets)
        self._floors = self._short + (lost * hit).sum(axis=1)
        self._bare_law = binomial(self._bare, self._columns, self._chance, 1 - self._chance)

    @cached_property
    def jumps(self) -> Floats:
        """Values that f reaches, given k bare packets, or given a word of weight w or less."""
        given_word = self._short + self._impact[:_HEAVIEST_LIGHT]
        return np.asarray(np.vstack([self._floors, given_word]) * (1 - ROUNDING))

    def reaches(self, f: Floats) -> Floats:
        """At most Pr[the mean failure ≥ f]."""
        curve, N, q = self._curve, self._N, self._curve.field_size
        bare, chance = self._bare_law, self._chance
        if not curve.systematic:  # H must have full rank
            bare = bare * full_rank(N - self._bare, N - curve.K, q) / full_rank(N, N - curve.K, q)
            chance = chance * (1 - float(q) ** -curve.K) / (1 - float(q) ** -N)
        lacking = f[:, None] - self.jumps
        by_bare = (bare * (lacking[:, : len(bare)] <= 0)).sum(axis=1)

        # Count the light codewords with which the shortened code makes up what is lacking.
        lacking, (mean, deviation) = lacking[:, len(bare) :], self._shortened()
        made_up = np.where(lacking > 0, 1 - cantelli(mean - lacking, deviation**2), 1)
        expected = self._words[:_HEAVIEST_LIGHT] * chance
        by_word = at_least_one((expected * made_up).cumsum(axis=1), expected.cumsum(axis=0) ** 2)
        return np.asarray(np.maximum(by_bare, by_word.max(axis=1)))

    def exceeds(self, f: Floats) -> Floats:
        """At least Pr[the mean failure > f], as a sum over the number of bare packets."""
        from scipy.special import bdtrc  # slow to import, and only coverage needs it

        room = f[:, None] - self._floors * (1 + ROUNDING)
        sets = np.exp(log_choose(self._columns, self._bare)) * self._chance**self._bare
        more = bdtrc(self._columns.clip(max=_MOST_BARE), self._columns, self._chance)
        return np.asarray(np.minimum(self._bare_law, sets * self._fill(room)).sum(axis=1) + more)

    def _shortened(self) -> tuple[Floats, Floats]:
        """The mean, and at least the deviation, of the chance that a user gets a given packet, is
        not short, and fails. That is failure with one source packet fewer."""
        curve, N = self._curve, self._N
        if curve.K == 1:
            return np.zeros(len(N)), np.zeros(len(N))
        shorter = UniformCode(curve.K - 1, curve.field_size, curve.systematic)
        each = marginals(replace(curve, code=shorter), range(N[0] - 1, N[-1]))
        weights, full = self._shares * (1 - each.epsilon[:, None]), 1 - each.deficient
        mean = (weights * np.exp(each.log_enough) * each.risk).sum(axis=0) / full
        deviation = (weights * np.sqrt(each.losses.covariance_cap(each.N) / full)).sum(axis=0)
        return mean * (1 - TAIL_ROUNDING), deviation

    def _fill(self, room: Floats) -> Floats:
        """At least the chance that the impacts of the codewords of weight 2 or more add up to more
        than `room`, as a sum over the weight of the lightest."""
        expected = self._words * self._chance
        # Of the words of each weight or more.
        mean, variance = (
            (expected * self._impact**power)[::-1].cumsum(axis=0)[::-1] * (1 + ROUNDING)
            for power in (1, 2)
        )
        best, lighter = cantelli(room - mean[1], variance[1]), np.zeros_like(room)
        for w in range(1, _HEAVIEST_LIGHT):
            # Given such a word: there is another that is light, or the heavy ones fill the rest.
            rest, q = room - self._impact[w] * (1 + ROUNDING), self._curve.field_size
            given = (
                expected[w:heavy].sum(axis=0) + cantelli(rest - mean[heavy], q * variance[heavy])
                for heavy in range(w, _HEAVIEST_LIGHT + 1)
            )
            lighter += expected[w] * reduce(np.minimum, given)
            best = np.minimum(best, lighter + cantelli(room - mean[w + 1], variance[w + 1]))
        return best
