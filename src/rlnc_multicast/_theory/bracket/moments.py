"""Bounds on P from two moments, when every user must decode; see docs/proofs/moments.md.

Fix the generator matrix, and let y be the probability that a user who received at least K packets
decodes. Then n such users all decode with probability E[y^n]. Every bound is a logarithm.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..binomial import Floats, Integers, log_complement, log_probability, ratio
from ..paper.one_user import Marginals
from ..paper.two_users import discordance
from ..precision import LAST_DIGITS, ROUNDING

# Below this, the square of a probability is too near underflow to divide by.
LOG_TOO_RARE = -230.0

# Past this K, a systematic code's exact pairs cost seconds each and add little to the cap.
_LONGEST_EXACT = 256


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


@dataclass(frozen=True)
class Pairs:
    """Second moments. They are exact at a few loss rates, the levels, and elsewhere they are
    bounded through the cap on the covariance."""

    marginals: Marginals

    @property
    def exact(self) -> bool:
        curve = self.marginals.curve
        affordable = not curve.systematic or curve.K <= _LONGEST_EXACT or self.marginals.L == 2
        return self.marginals.independent and affordable

    @cached_property
    def levels(self) -> Integers:
        """The rows whose pairs are computed; fewer where a pair costs more."""
        K, last = self.marginals.curve.K, len(self.marginals.users) - 1
        budget = min(16, 256 // K) if self.marginals.curve.systematic else min(64, 2048 // K)
        # Denser among the worst users, who cause most failures.
        spread = np.round(np.linspace(0, 1, max(budget, 3)) ** 2 * last).astype(np.int64)
        return np.arange(last + 1) if last < max(budget, 3) else np.union1d(spread, [1])

    @cached_property
    def worst(self) -> Moments:
        """The first row's moments, fit for lower bounds."""
        return Moments(self.marginals.deficient, self.marginals.risk[0], self.beside_worst[0])

    @cached_property
    def beside_worst(self) -> Floats:
        """Γ_j = E[y₀ (1 − y_j)] at each level; if not exact, too high."""
        marginals = self.marginals
        if self.exact:
            others = (discordance(marginals, 0, level) for level in self.levels[1:])
            return np.array([self._exact_alike[0], *others])
        # The covariance is not negative, and for like users not even given that G has rank K.
        risk = marginals.risk[self.levels]
        most = np.minimum(risk, marginals.singular[self.levels] * (1 - marginals.singular[0]))
        most[0] = risk[0] * (1 - risk[0] / (1 - marginals.deficient))
        return np.asarray(most)

    @cached_property
    def cap(self) -> Floats:
        """For every row, at least the covariance of two such users' decoding."""
        return self.marginals.losses.covariance_cap(self.marginals.N)[self.marginals.rows] * (
            1 + ROUNDING
        )

    @cached_property
    def alike(self) -> Moments:
        """Every row's moments, fit for upper bounds."""
        marginals = self.marginals
        enough = np.exp(2 * marginals.log_enough.clip(LOG_TOO_RARE))
        if_independent = marginals.singular * (1 - LAST_DIGITS - marginals.singular)
        least = (if_independent - ratio(self.cap, enough)).clip(0)
        if self.exact:
            # A lower loss rate cannot raise E[z²], so each level bounds the rows after it.
            both = marginals.risk[self.levels] * (1 + ROUNDING / 4) - self._exact_alike
            both += marginals.pair_allowance
            both[marginals.log_enough[self.levels] < LOG_TOO_RARE] = 1
            worse = np.searchsorted(self.levels, np.arange(len(marginals.users)), "right") - 1
            least = np.maximum(least, marginals.risk - both[worse])
        return Moments(marginals.deficient, marginals.risk, least.clip(max=marginals.risk))

    @cached_property
    def both_fail(self) -> Floats:
        """At least E[z²], for every row."""
        return self.marginals.risk * (1 + LAST_DIGITS) - self.alike.discordance

    @cached_property
    def _exact_alike(self) -> Floats:
        return np.array([discordance(self.marginals, level, level) for level in self.levels])


def union(pairs: Pairs) -> Floats:
    """E[Π y] ≥ u₀ (1 − Σ_links (1 − (u₁/u₀)^n)): Jensen's inequality for the n users of each
    link, and the union bound across links."""
    marginals = pairs.marginals
    log_links = marginals.users[:, None] * log_complement(
        marginals.risk / (1 - marginals.deficient)
    )
    if len(log_links) > 1:
        log_links = log_complement(-np.expm1(log_links).sum(axis=0)[None] * (1 + LAST_DIGITS))
    return np.asarray(
        marginals.log_all_have_enough + log_complement(marginals.deficient) + log_links[0]
    )


def hunter(pairs: Pairs) -> Floats:
    """E[Π y] ≥ E[y₀^k] − Σ_rest Γ_j, which treats the k worst users as the very worst.

    With k = 1 this is Hunter's inequality on its best tree, and with k = L the moment bound.
    """
    marginals = pairs.marginals
    rest = np.cumsum((marginals.users[:, None] * _discordances(pairs))[:0:-1], axis=0)[::-1]
    heads = pairs.worst.log_power_at_least(marginals.users.cumsum()[:, None])
    split = log_probability((np.exp(heads[:-1]) - rest).clip(0), rest - np.expm1(heads[:-1]))
    return np.asarray(marginals.log_all_have_enough + np.vstack([split, heads[-1:]]).max(axis=0))


def compounding(pairs: Pairs) -> Floats:
    """E[Π y] ≥ u₂ exp(−Σ_{j≠0} Γ_j / u₂): useful where the Γ_j add up to over 1."""
    marginals, log_u2, gamma = (
        pairs.marginals,
        pairs.worst.log_power_at_least(2),
        _discordances(pairs),
    )
    others = marginals.total(gamma) - gamma[0]
    return np.asarray(marginals.log_all_have_enough + log_u2 - others / np.exp(log_u2))


def effective_users(pairs: Pairs) -> Floats:
    """P ≥ T₀^n E[y₀^n], where a user counts in n as ln(1 − ε) / ln(1 − ε₀) of the worst one."""
    marginals = pairs.marginals
    n = float(
        (marginals.users * (np.log1p(-marginals.epsilon) / np.log1p(-marginals.epsilon[0]))).sum()
    )
    return np.asarray(n * marginals.log_enough[0] + pairs.worst.log_power_at_least(n))


def _discordances(pairs: Pairs) -> Floats:
    """At least Γ_j, for every row. Between levels, the level on either side bounds it."""
    levels, singular, at_levels = pairs.levels, pairs.marginals.singular, pairs.beside_worst
    rows = np.arange(len(singular))
    worse, better = np.searchsorted(levels, rows, "right") - 1, np.searchsorted(levels, rows)
    both_fail = singular[levels] - at_levels
    gamma = np.minimum(at_levels[worse], singular - both_fail[better]).clip(0)
    gamma[levels] = at_levels
    return np.asarray(gamma)


def worst_pair(pairs: Pairs) -> Floats:
    """E[Π y] ≤ E[y₀ y₁], for the two worst users; equal if they are the only ones."""
    marginals = pairs.marginals
    second = 0 if marginals.users[0] > 1 else 1
    return marginals.log_all_have_enough + log_complement(
        marginals.singular[0] + pairs.beside_worst[second]
    )


def two_points(pairs: Pairs) -> Floats:
    """E[Π y] ≤ E[y_j^n], for the n users of any one link j. With independent losses, n also counts
    the users of every worse link."""
    marginals = pairs.marginals
    n = marginals.users.cumsum() if marginals.independent else marginals.users
    powers = pairs.alike.log_power_at_most(n[:, None])
    return np.asarray(marginals.log_all_have_enough + powers.min(axis=0))


def holder(pairs: Pairs) -> Floats:
    """E[Π y] ≤ Π E[y_j^n_j]^(1/n_j) if Σ 1/n_j = 1, with each loss rate lowered to the next
    level."""
    marginals, levels = pairs.marginals, pairs.levels
    moments = Moments(marginals.deficient, marginals.risk[levels], pairs.alike.discordance[levels])
    users = np.diff(marginals.users.cumsum()[levels], prepend=0)[:, None]
    # Any positive weights are valid; these equalise the levels' risks.
    weight = moments.discordance + 1e-100
    n = (users * weight).sum(axis=0) / weight
    factors = users / n * moments.log_power_at_most(n)
    return np.asarray(marginals.log_all_have_enough + factors.sum(axis=0))


def average_user(pairs: Pairs) -> Floats:
    """E[Π y] ≤ E[ȳ^L], where ȳ is the mean over the users and √E[z̄²] ≤ the mean of √E[z²]."""
    marginals = pairs.marginals
    risk, root = (
        marginals.total(marginals.risk) / marginals.L,
        marginals.total(np.sqrt(pairs.both_fail)) / marginals.L,
    )
    average = Moments(marginals.deficient, risk, (risk - root**2).clip(0))
    return marginals.log_all_have_enough + average.log_power_at_most(marginals.L)


def bonferroni(pairs: Pairs) -> Floats:
    """E[Π y] ≤ u₀ − Σ E[z_j] + Σ_{j<k} √(E[z_j²] E[z_k²])."""
    marginals = pairs.marginals
    overlaps = (
        marginals.total(np.sqrt(pairs.both_fail)) ** 2 - marginals.total(pairs.both_fail)
    ) / 2
    failure = marginals.deficient + marginals.total(marginals.risk) - overlaps
    return marginals.log_all_have_enough + log_complement(failure)
