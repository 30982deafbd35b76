"""Second moments: exact at a few PERs, the levels, and elsewhere held by the covariance cap."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..binomial import Floats, Integers, ratio
from ..paper.one_user import Marginals
from ..paper.two_users import discordance
from ..precision import LAST_DIGITS, ROUNDING
from .moments import Moments

# Below this, the square of a probability is too near underflow to divide by.
LOG_TOO_RARE = -230.0

# Past this K, a systematic code's exact pairs cost seconds each and add little to the cap.
_LONGEST_EXACT = 256


@dataclass(frozen=True)
class Pairs:
    each: Marginals

    @property
    def exact(self) -> bool:
        curve = self.each.curve
        affordable = not curve.systematic or curve.K <= _LONGEST_EXACT or self.each.L == 2
        return self.each.independent and affordable

    @cached_property
    def levels(self) -> Integers:
        """The rows whose pairs are computed; fewer where a pair costs more."""
        K, last = self.each.curve.K, len(self.each.users) - 1
        budget = min(16, 256 // K) if self.each.curve.systematic else min(64, 2048 // K)
        # Denser among the worst users, who cause most failures.
        spread = np.round(np.linspace(0, 1, max(budget, 3)) ** 2 * last).astype(np.int64)
        return np.arange(last + 1) if last < max(budget, 3) else np.union1d(spread, [1])

    @cached_property
    def worst(self) -> Moments:
        """The first row's moments, fit for lower bounds."""
        return Moments(self.each.deficient, self.each.risk[0], self.beside_worst[0])

    @cached_property
    def beside_worst(self) -> Floats:
        """Γ_j = E[y₀ (1 − y_j)] at each level; if not exact, too high."""
        each = self.each
        if self.exact:
            others = (discordance(each, 0, level) for level in self.levels[1:])
            return np.array([self._exact_alike[0], *others])
        # The covariance is not negative, and for like users not even given that G has rank K.
        risk = each.risk[self.levels]
        most = np.minimum(risk, each.singular[self.levels] * (1 - each.singular[0]))
        most[0] = risk[0] * (1 - risk[0] / (1 - each.deficient))
        return np.asarray(most)

    @cached_property
    def cap(self) -> Floats:
        """For every row, at least the covariance of two such users' decoding."""
        return self.each.losses.covariance_cap(self.each.N)[self.each.rows] * (1 + ROUNDING)

    @cached_property
    def alike(self) -> Moments:
        """Every row's moments, fit for upper bounds."""
        each = self.each
        enough = np.exp(2 * each.log_enough.clip(LOG_TOO_RARE))
        if_independent = each.singular * (1 - LAST_DIGITS - each.singular)
        least = (if_independent - ratio(self.cap, enough)).clip(0)
        if self.exact:
            # E[z²] does not rise as the PER falls, so each level speaks for the rows after it.
            both = each.risk[self.levels] * (1 + ROUNDING / 4) - self._exact_alike
            both += each.pair_allowance
            both[each.log_enough[self.levels] < LOG_TOO_RARE] = 1
            worse = np.searchsorted(self.levels, np.arange(len(each.users)), "right") - 1
            least = np.maximum(least, each.risk - both[worse])
        return Moments(each.deficient, each.risk, least.clip(max=each.risk))

    @cached_property
    def both_fail(self) -> Floats:
        """At least E[z²], for every row."""
        return self.each.risk * (1 + LAST_DIGITS) - self.alike.discordance

    @cached_property
    def _exact_alike(self) -> Floats:
        return np.array([discordance(self.each, level, level) for level in self.levels])
