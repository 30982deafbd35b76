"""Lower bounds on P from moments, as logarithms; see docs/proofs/moments.md."""

import numpy as np

from ..binomial import Floats, log_complement, log_probability
from ..precision import LAST_DIGITS
from .pairs import Pairs


def union(pairs: Pairs) -> Floats:
    """E[Π y] ≥ u₀ (1 − Σ_links (1 − (u₁/u₀)^n)): Jensen's inequality for the n users of each
    link, and the union bound across links."""
    each = pairs.each
    log_links = each.users[:, None] * log_complement(each.risk / (1 - each.deficient))
    if len(log_links) > 1:
        log_links = log_complement(-np.expm1(log_links).sum(axis=0)[None] * (1 + LAST_DIGITS))
    return np.asarray(each.log_all_have_enough + log_complement(each.deficient) + log_links[0])


def hunter(pairs: Pairs) -> Floats:
    """E[Π y] ≥ E[y₀^k] − Σ_rest Γ_j, which treats the k worst users as the very worst.

    With k = 1 this is Hunter's inequality on its best tree, and with k = L the moment bound.
    """
    each = pairs.each
    rest = np.cumsum((each.users[:, None] * _discordances(pairs))[:0:-1], axis=0)[::-1]
    heads = pairs.worst.log_power_at_least(each.users.cumsum()[:, None])
    split = log_probability((np.exp(heads[:-1]) - rest).clip(0), rest - np.expm1(heads[:-1]))
    return np.asarray(each.log_all_have_enough + np.vstack([split, heads[-1:]]).max(axis=0))


def compounding(pairs: Pairs) -> Floats:
    """E[Π y] ≥ u₂ exp(−Σ_{j≠0} Γ_j / u₂): useful where the Γ_j add up to over 1."""
    each, log_u2, gamma = pairs.each, pairs.worst.log_power_at_least(2), _discordances(pairs)
    others = each.total(gamma) - gamma[0]
    return np.asarray(each.log_all_have_enough + log_u2 - others / np.exp(log_u2))


def effective_users(pairs: Pairs) -> Floats:
    """P ≥ T₀^n E[y₀^n], where a user counts in n as ln(1 − ε) / ln(1 − ε₀) of the worst one."""
    each = pairs.each
    n = float((each.users * (np.log1p(-each.epsilon) / np.log1p(-each.epsilon[0]))).sum())
    return np.asarray(n * each.log_enough[0] + pairs.worst.log_power_at_least(n))


def _discordances(pairs: Pairs) -> Floats:
    """At least Γ_j, for every row. Between levels, the level on either side bounds it."""
    levels, singular, at_levels = pairs.levels, pairs.each.singular, pairs.beside_worst
    rows = np.arange(len(singular))
    worse, better = np.searchsorted(levels, rows, "right") - 1, np.searchsorted(levels, rows)
    both_fail = singular[levels] - at_levels
    gamma = np.minimum(at_levels[worse], singular - both_fail[better]).clip(0)
    gamma[levels] = at_levels
    return np.asarray(gamma)
