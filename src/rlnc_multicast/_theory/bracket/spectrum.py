"""How many words are covered under independent losses: some user loses all of their support."""

from functools import cached_property

import numpy as np

from ..binomial import Floats, log_choose, log_odds
from ..paper.one_user import Marginals

# Past these, users lose so much that they share few codewords, and the moment bounds are tight.
_MOST_OVERHEAD, _MOST_WEIGHT = 256, 768
_POSITIONS_PER_BATCH = 256


class Spectrum:
    """For the leading `N` of `each`, and the weights w that matter in sums of `symbols`^w h_w.

    Heavier words add under 1e-26 of such a sum; see docs/proofs/precision.md.
    """

    def __init__(self, each: Marginals, epsilon: Floats, symbols: int) -> None:
        odds = symbols * epsilon.max()
        mean = each.N * (odds / (1 + odds))
        weights = np.minimum(each.N, np.ceil(mean + 13 * np.sqrt(mean) + 50))
        reached = (weights <= _MOST_WEIGHT) & (each.N - each.curve.K <= _MOST_OVERHEAD)
        self.N, self.w = each.N[reached], np.arange(1, weights[reached].max(initial=1) + 1)
        self._each, self._log_lost = each, log_odds(epsilon, 1 - epsilon)[0][:, None]

    @cached_property
    def log_covering(self) -> Floats:
        """The logarithm of Σ_j ε_j^w, the expected number of users who lose a given w packets."""
        worst = self._log_lost.max()
        relative = self._each.users @ np.exp(self.w * (self._log_lost - worst))
        return np.asarray(self.w * worst + np.log(relative))

    @cached_property
    def log_h(self) -> Floats:
        """h_w = 1 − Π_j (1 − ε_j^w)"""
        with np.errstate(divide="ignore"):
            log_nobody = self._each.users @ np.log1p(-np.exp(self.w * self._log_lost))
            direct = np.log(-np.expm1(log_nobody))
        # Where h_w could underflow, it equals the sum of the ε_j^w.
        return np.where(self.log_covering < -50, self.log_covering, direct)

    @cached_property
    def log_words(self) -> Floats:
        """log(q^r x_i)"""
        return self.log_ending_at(self.log_h, self._each.curve.field_size - 1)

    def log_ending_at(self, log_h: Floats, symbols: float) -> Floats:
        """The logarithm of Σ_w C(i − 1, w − 1) symbols^(w−1) h_w, for each position i."""
        earlier, last = np.arange(len(log_h)), self.N[-1]
        weighted, sums = log_h + earlier * np.log(symbols), []
        for at in range(0, last, _POSITIONS_PER_BATCH):
            before = np.arange(at, min(at + _POSITIONS_PER_BATCH, last))[:, None]
            terms = log_choose(before, earlier) + weighted
            largest = terms.max(axis=1).clip(-1e300)
            with np.errstate(divide="ignore"):
                sums.append(largest + np.log(np.exp(terms - largest[:, None]).sum(axis=1)))
        return np.concatenate(sums)
