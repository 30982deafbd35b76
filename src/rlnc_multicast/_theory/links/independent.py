"""One user on each of many links with independent losses: the binomial sums of (2) and (4)."""

import math

import numpy as np

from ..._model import Curve
from ..binomial import Floats, Integers, binomial, log_choose, log_odds, log_probability
from ..precision import LAST_DIGITS, allowance
from ..rank import code_deficient, most_surplus, singular

_ENTRIES_PER_BATCH = 50_000  # stays in the processor's cache
_N_PER_BATCH = 16


class IndependentLosses:
    """Each result has a row for each distinct link and a column for each N."""

    def __init__(self, curve: Curve, resolution: float) -> None:
        self._curve, self.resolution = curve, resolution
        self._epsilon = np.array([link.epsilon for link in curve.users.by_link])[:, None]

    def log_enough(self, N: Integers) -> Floats:
        """log T, for consecutive N. The smaller tail is summed, from the far end of the N."""
        K, first, last = self._curve.K, int(N[0]), int(N[-1])
        # In the smaller tail the variance is under K and N/4, and twelve deviations hold all of it.
        reach = np.arange(min(last, 40 + 12 * math.isqrt(min(K, last // 4))))

        def of_links(lost: Floats) -> Floats:
            at_first = binomial(K + reach, first, 1 - lost, lost).sum(axis=1, keepdims=True)
            at_last = binomial(K - 1 - reach, last, 1 - lost, lost).sum(axis=1, keepdims=True)
            # Packet N is the Kth to arrive.
            completes = (1 - lost) * binomial(K - 1, N[1:] - 1, 1 - lost, lost)
            enough = np.hstack([at_first, completes]).cumsum(axis=1)
            too_few = np.hstack([at_last, completes[:, ::-1]]).cumsum(axis=1)[:, ::-1]
            likely = N * (1 - lost) >= K - 0.5
            return log_probability(
                np.where(likely, 1 - too_few, enough), np.where(likely, too_few, 1 - enough)
            )

        size = 1 + _ENTRIES_PER_BATCH // (len(N) + len(reach))
        starts = range(0, len(self._epsilon), size)
        return np.vstack([of_links(self._epsilon[at : at + size]) for at in starts])

    def singular_by_losses(self, N: Integers) -> Floats:
        """The user gets K packets or more, and they have rank below K though all N have rank K."""
        curve, result = self._curve, np.empty((len(self._epsilon), len(N)))
        most = most_surplus(curve, allowance(self.resolution, curve.L))
        surplus = np.arange(min(most, int(N[-1]) - curve.K) + 1)
        received, sent = curve.K + surplus, N[:, None]
        parts = np.array_split(sent, 1 + len(N) // _N_PER_BATCH)
        failing = np.vstack([_singular_given_count(curve, part, surplus) for part in parts])
        failing, ways = failing - code_deficient(curve, sent), log_choose(sent, received)
        log_arrives, log_lost = log_odds(1 - self._epsilon, self._epsilon)
        at = 0
        while at < len(N):
            # The masses at one N, rescaled, serve the next few, once it allows every surplus.
            batch = np.s_[at : at + (_N_PER_BATCH if N[at] >= received[-1] else 1)]
            mass = np.exp(ways[at] + (N[at] - received) * log_lost + received * log_arrives)
            more_ways = np.exp(ways[batch].clip(0) - ways[at].clip(0))
            more_lost = np.exp((N[batch] - N[at]) * log_lost)
            result[:, batch] = mass @ (more_ways * failing[batch]).T * more_lost
            at = batch.stop
        return result

    def covariance_cap(self, N: Integers) -> Floats:
        """E[(n^b₀ − 1) n^−t] / (q − 1) at n = q, and E[n^(b₀−t)] / (q − 1) at n = 2, where two such
        users both lack b₀ source packets and have t coded ones between them."""
        curve, both, q = self._curve, self._epsilon**2, self._curve.field_size

        def moment(n: int) -> Floats:
            logarithm = N * np.log1p((n - 1) * both) - (N - curve.K) * math.log(n)
            return np.asarray(np.exp(logarithm.clip(max=50)))

        log_lacking = curve.K * np.log1p((q - 1) * (both if curve.systematic else 1))
        return np.asarray(np.minimum(moment(q) * -np.expm1(-log_lacking), moment(2)) / (q - 1))


def _singular_given_count(curve: Curve, N: Integers, surplus: Integers) -> Floats:
    """`[N, surplus]`: K + `surplus` of the N packets, picked at random, have rank below K."""
    K = curve.K
    if not curve.systematic:
        return singular(curve, surplus, np.full_like(N, K))
    # Past this many lost source packets, their number makes no difference.
    many, lost = min(K, most_surplus(curve, LAST_DIGITS / 100)), (N - K - surplus).clip(0)
    b = np.arange(many + 1)[:, None, None]
    share = np.exp(log_choose(K, b) + log_choose(N - K, lost - b) - log_choose(N, lost))
    rest = (1 - share.sum(axis=0)).clip(0) * (np.minimum(lost, K) > many)
    beyond = rest * singular(curve, surplus, np.array(many))
    return np.asarray((share * singular(curve, surplus, b)).sum(axis=0) + beyond)
