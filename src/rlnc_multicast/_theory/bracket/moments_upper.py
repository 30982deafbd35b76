"""Upper bounds on P from moments, as logarithms; see docs/proofs/moments.md."""

import numpy as np

from ..binomial import Floats, log_complement
from .moments import Moments
from .pairs import Pairs


def worst_pair(pairs: Pairs) -> Floats:
    """E[Π y] ≤ E[y₀ y₁], for the two worst users; equal if they are the only ones."""
    each = pairs.each
    second = 0 if each.users[0] > 1 else 1
    return each.log_all_have_enough + log_complement(each.singular[0] + pairs.beside_worst[second])


def two_points(pairs: Pairs) -> Floats:
    """E[Π y] ≤ E[y_j^n], for the n users of any one link j. With independent losses, n also counts
    the users of every worse link."""
    each = pairs.each
    n = each.users.cumsum() if each.independent else each.users
    powers = pairs.alike.log_power_at_most(n[:, None])
    return np.asarray(each.log_all_have_enough + powers.min(axis=0))


def holder(pairs: Pairs) -> Floats:
    """E[Π y] ≤ Π E[y_j^n_j]^(1/n_j) if Σ 1/n_j = 1, with each PER lowered to the next level."""
    each, levels = pairs.each, pairs.levels
    moments = Moments(each.deficient, each.risk[levels], pairs.alike.discordance[levels])
    users = np.diff(each.users.cumsum()[levels], prepend=0)[:, None]
    # Any positive weights are valid; these equalise the levels' risks.
    weight = moments.discordance + 1e-100
    n = (users * weight).sum(axis=0) / weight
    factors = users / n * moments.log_power_at_most(n)
    return np.asarray(each.log_all_have_enough + factors.sum(axis=0))


def average_user(pairs: Pairs) -> Floats:
    """E[Π y] ≤ E[ȳ^L], where ȳ is the mean over the users and √E[z̄²] ≤ the mean of √E[z²]."""
    each = pairs.each
    risk, root = each.total(each.risk) / each.L, each.total(np.sqrt(pairs.both_fail)) / each.L
    average = Moments(each.deficient, risk, (risk - root**2).clip(0))
    return each.log_all_have_enough + average.log_power_at_most(each.L)


def bonferroni(pairs: Pairs) -> Floats:
    """E[Π y] ≤ u₀ − Σ E[z_j] + Σ_{j<k} √(E[z_j²] E[z_k²])."""
    each = pairs.each
    overlaps = (each.total(np.sqrt(pairs.both_fail)) ** 2 - each.total(pairs.both_fail)) / 2
    failure = each.deficient + each.total(each.risk) - overlaps
    return each.log_all_have_enough + log_complement(failure)
