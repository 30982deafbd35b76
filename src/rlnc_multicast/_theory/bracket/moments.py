"""What two moments say about all the others.

Fix the coding matrix, and let y be the chance that a user who received at least K packets decodes.
Then n such users all decode with probability E[y^n]. Proofs: docs/proofs/moments.md.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..binomial import Floats, log_complement, ratio
from ..precision import LAST_DIGITS


@dataclass(frozen=True)
class Moments:
    """The law of y as far as it is known, in complements that keep their digits.

    A `discordance` that is too high still gives a lower bound, and one too low an upper bound.
    """

    deficient: Floats  # δ = 1 − u₀: the whole matrix has rank below K, so y = 0
    risk: Floats  # E[z] = u₀ − u₁
    discordance: Floats  # u₁ − u₂: of two such users, the first decodes and the second does not

    def log_power_at_least(self, n: ArrayLike) -> Floats:
        """E[y^n] ≥ u₁ (u₂/u₁)^(n−1) for n ≥ 2, and ≥ u₀ (u₁/u₀)^n for n ≥ 1."""
        n = np.asarray(n)
        jensen = n * self._log_u1 - (n - 1) * np.log1p(-self.deficient)
        return np.where(n < 2, jensen, self._log_chord(n))

    def log_power_at_most(self, n: ArrayLike) -> Floats:
        """E[y^n] ≤ u₀ (ω t^n + 1 − ω) for n ≥ 2: where the matrix has full rank, the worst case
        puts y at 1 and at one other value, t. For 1 ≤ n ≤ 2, E[y^n] ≤ u₁ (u₂/u₁)^(n−1)."""
        n, risk = np.asarray(n), self.risk
        gap = np.clip(1 - ratio(self.discordance, risk), 1e-300, 1 - 1e-16)  # 1 − t
        failure = self.deficient + risk * (-np.expm1(n * np.log1p(-gap)) / gap)
        failure = failure.clip(max=1) * (1 - LAST_DIGITS)
        return np.where(n <= 2, self._log_chord(n), log_complement(failure))

    @property
    def _log_u1(self) -> Floats:
        return np.log1p(-(self.deficient + self.risk))

    def _log_chord(self, n: Floats) -> Floats:
        u1 = 1 - (self.deficient + self.risk)
        return np.asarray(self._log_u1 + (n - 1) * np.log1p(-self.discordance / u1))
