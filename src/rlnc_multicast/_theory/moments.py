"""What two exact moments say about all the others.

Fix the coding matrix, and let y be the chance that a user who received at least K packets decodes.
Then r such users all decode with probability E[y^r]. Proofs: docs/proofs.md.
"""

from dataclasses import dataclass

import numpy as np

from .binomial import Floats, ratio


@dataclass(frozen=True)
class Moments:
    """The distribution of y as far as it is known, in complements that keep their digits."""

    hopeless: Floats  # the whole matrix has rank below K, so y = 0
    unlucky: Floats  # 1 − E[y] − hopeless
    split: Floats  # E[y] − E[y²]: of two users, the first decodes and the second does not

    def log_power_at_least(self, r: float) -> Floats:
        """A lower bound on log E[y^r] for r ≥ 1, as that logarithm is convex in r."""
        if r < 2:
            return r * self._log_mean - (r - 1) * np.log1p(-self.hopeless)
        return self._log_mean + (r - 1) * self._log_step

    def log_power_at_most(self, r: float | Floats) -> Floats:
        """An upper bound on log E[y^r] for r ≥ 1.

        Where the matrix has full rank, the worst case puts y at 1 and at one other value.
        """
        # A large r magnifies rounding in `gap`; the nudge sends it to the safe side.
        unlucky = self.unlucky * (1 + 1e-13)
        gap = np.clip(1 - ratio(self.split, unlucky), 1e-300, 1 - 1e-16)
        failure = self.hopeless + unlucky * (-np.expm1(r * np.log1p(-gap)) / gap)
        two_point = np.log1p(-failure.clip(max=1 - 1e-16))
        return np.where(np.less_equal(r, 2), self._log_mean + (r - 1) * self._log_step, two_point)

    @property
    def singular(self) -> Floats:
        return self.hopeless + self.unlucky

    @property
    def _log_mean(self) -> Floats:
        return np.log1p(-self.singular)

    @property
    def _log_step(self) -> Floats:
        return np.log1p(-self.split / (1 - self.singular))
