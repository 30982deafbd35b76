"""Proven lower and upper bounds on the probability of delivery. Proofs: docs/proofs.md.

Everything is a logarithm, which stays precise both near 1 and when raised to the power L.
"""

from dataclasses import dataclass

import numpy as np

from .._model import Curve
from .binomial import Floats, Integers, log_probability, ratio
from .moments import Moments
from .one_user import Links
from .two_users import only_first_decodes

# Below this a failure probability is lost in the rounding of 1 − P.
_INVISIBLE = 1e-19
# Below this, the square of a probability is too near underflow to divide by.
_LOG_TOO_RARE = -230.0


@dataclass(frozen=True)
class Bracket:
    """For N = K, K + 1, …; the two sides are equal, and exact, for one or two users."""

    log_lower: Floats
    log_upper: Floats


def bracket(curve: Curve, links: Links) -> Bracket:
    """The best of the proven bounds, for each N of `links`."""
    if curve.L == 1:
        return Bracket(links.log_decodes[0], links.log_decodes[0])
    levels = _levels(curve)
    alike = [Moments(links.hopeless, links.unlucky[j], _split(curve, links, j, j)) for j in levels]
    # E[y_worst (1 − y_level)]: the worst user decodes, and one at that level does not.
    beside_worst = np.array([alike[0].split, *(_split(curve, links, 0, j) for j in levels[1:])])
    runner_up = 0 if links.users[0] > 1 else 1
    worst_pair = np.log1p(-alike[0].singular - beside_worst[runner_up])

    if curve.L == 2:
        lower = upper = worst_pair
    else:
        charges = _charges(links, levels, beside_worst)
        lower = np.maximum.reduce(
            [
                _raised_to_worst(links, alike[0], charges),
                _compounded(links, alike[0], charges),
                _effective_users(curve, links, alike[0]),
            ]
        )
        upper = np.minimum(worst_pair, _lowered_to_levels(links, levels, alike))

    enough = links.log_all_have_enough
    too_rare = links.log_enough[0] < _LOG_TOO_RARE
    # One more packet never hurts, so a lower bound carries over to every larger N.
    lower = np.maximum.accumulate(np.where(too_rare, -np.inf, enough + lower))
    upper = np.where(too_rare & (curve.L > 2), enough, enough + upper)
    return Bracket(lower, lower if curve.L == 2 else np.maximum(upper, lower))


def _levels(curve: Curve) -> Integers:
    """The PERs, by row, whose pairs are computed; fewer where a pair costs more."""
    budget = min(16, 256 // curve.K) if curve.systematic else min(64, 2048 // curve.K)
    last = len(curve.users.by_link) - 1
    # Denser among the worst users, who cause most failures.
    spread = np.round(np.linspace(0, 1, max(budget, 3)) ** 2 * last).astype(np.int64)
    return np.arange(last + 1) if last < budget else np.union1d(spread, [1])


def _split(curve: Curve, links: Links, first: int, second: int) -> Floats:
    """Given K packets each, a user of row `first` decodes and one of `second` does not."""
    epsilons = [link.epsilon for link in curve.users.by_link]
    visible = np.flatnonzero(curve.L * links.unlucky[second] > _INVISIBLE)
    split: Floats = links.unlucky[second].copy()
    if len(visible):
        end = int(visible[-1]) + 1
        joint = only_first_decodes(curve, epsilons[first], epsilons[second], curve.K + end - 1)
        both_enough = np.exp(links.log_enough[first, :end] + links.log_enough[second, :end])
        split[:end] = ratio(joint, both_enough) * (links.log_enough[first, :end] >= _LOG_TOO_RARE)
    return split


def _charges(links: Links, levels: Integers, beside_worst: Floats) -> Floats:
    """For every PER, at most the chance that its user fails while the worst user decodes.

    Exact at the levels; between them, bounded through the level on either side.
    """
    rows = np.arange(len(links.users))
    worse, better = np.searchsorted(levels, rows, "right") - 1, np.searchsorted(levels, rows)
    both_fail = links.singular[levels] - beside_worst
    charges = np.minimum(beside_worst[worse], links.singular - both_fail[better]).clip(0)
    charges[levels] = beside_worst
    return np.asarray(charges)


def _raised_to_worst(links: Links, worst: Moments, charges: Floats) -> Floats:
    """Treat the k worst users as the very worst, and subtract the charges of the others.

    With k = 1 this is Hunter's inequality on its best tree.
    """
    charged_from = np.cumsum((links.users[:, None] * charges)[::-1], axis=0)[::-1]
    best = worst.log_power_at_least(float(links.users.sum()))
    for k, rest in zip(links.users.cumsum(), charged_from[1:], strict=False):
        head = worst.log_power_at_least(float(k))
        bound = log_probability((np.exp(head) - rest).clip(0), rest - np.expm1(head))
        best = np.maximum(best, bound)
    return best


def _compounded(links: Links, worst: Moments, charges: Floats) -> Floats:
    """Jensen's inequality, which compounds the charges: useful where they add up to over 1."""
    log_pair = worst.log_power_at_least(2)
    others = (links.users[:, None] * charges).sum(axis=0) - charges[0]
    return np.asarray(log_pair - others / np.exp(log_pair))


def _effective_users(curve: Curve, links: Links, worst: Moments) -> Floats:
    """Count a better user as the fraction ln p / ln p_worst of the worst one."""
    epsilon = np.array([link.epsilon for link in curve.users.by_link])
    if len(epsilon) == 1 or epsilon[0] == 1:
        return np.full_like(worst.singular, -np.inf)
    users = float((links.users * (np.log1p(-epsilon) / np.log1p(-epsilon[0]))).sum())
    possible = np.isfinite(links.log_all_have_enough)
    absolute = users * links.log_enough[0] + worst.log_power_at_least(users)
    return np.asarray(absolute - np.where(possible, links.log_all_have_enough, 0))


def _lowered_to_levels(links: Links, levels: Integers, alike: list[Moments]) -> Floats:
    """Lower each PER to the next level; then keep the worst users only, or share the users out
    among the levels by Hölder's inequality."""
    at_least_as_bad = links.users.cumsum()[levels]
    users = np.diff(at_least_as_bad, prepend=0)[:, None]
    # Any positive weights are valid; these equalise the levels' risks.
    weight = np.array([moments.split for moments in alike]) + 1e-100
    exponent = (users * weight).sum(axis=0) / weight
    holder = np.zeros(weight.shape[1])
    candidates = []
    for moments, count, r, k in zip(alike, users, exponent, at_least_as_bad, strict=True):
        holder += count / r * moments.log_power_at_most(r)
        candidates.append(moments.log_power_at_most(float(k)))
    return np.asarray(np.min([holder, *candidates], axis=0))
