"""Bounds for a coverage from the tails of f, the users' mean failure probability given G.

Each is the logarithm of a bound on P; see docs/proofs/coverage.md.
"""

import numpy as np

from ..binomial import Floats, Integers, log_complement, ratio
from ..precision import TAIL_ROUNDING
from .coverage import Coverage
from .inequalities import cantelli
from .light_words import LightWords

# An unlike user who fails more often than this is counted as failing.
_WRITTEN_OFF = 0.9


def cantelli_lower(case: Coverage, by_words: bool = False) -> Floats:
    """1 − P ≤ δ + u₀ E[ψ(f)], where ψ(f) = Pr[Bin(L, f) > a], and Cantelli's and Markov's
    inequalities bound the upper tail of f."""
    each = case.each
    unlike = len(each.users) > 1
    hopeless = unlike & (case.failure > _WRITTEN_OFF)
    users = each.users[:, None] * ~hopeless
    L, a = users.sum(axis=0), case.may_fail - (each.users[:, None] * hopeless).sum(axis=0)
    words = LightWords(each, users) if by_words else None
    least, mean, deviation, f = _mean_failure(case, users, a, words)
    # For unlike users, Hoeffding's comparison with the binomial holds above the mean only.
    tail = np.where((a < 0) | (unlike & (L * f > a)), 1, _binomial_tail(L, a, f))
    markov = np.where(f > mean, ratio(mean - least, f - least), 1)
    exceeds = np.minimum(cantelli(f - mean, deviation**2), markov)
    if words:
        leading = np.s_[:, : words.reach]
        exceeds[leading] = np.minimum(exceeds[leading], words.exceeds(f[leading]))
    failure = tail[0] + (np.diff(tail, axis=0) * exceeds[:-1]).sum(axis=0)
    return log_complement(each.deficient) + log_complement(failure * (1 + TAIL_ROUNDING))


def cantelli_upper(case: Coverage, by_words: bool = False) -> Floats:
    """1 − P ≥ δ + u₀ E[ψ(f)], where Cantelli's inequality bounds the lower tail of f."""
    each, a = case.each, np.array(case.may_fail)
    users = np.broadcast_to(each.users[:, None], each.risk.shape)
    words = LightWords(each, users) if by_words else None
    _, mean, deviation, f = _mean_failure(case, users, a, words)
    unlike = len(each.users) > 1
    tail = np.where(unlike & (each.L * f < a + 1), 0, _binomial_tail(np.array(each.L), a, f))
    shortfall = (mean - f).clip(0)
    reaches = ratio(shortfall**2, shortfall**2 + deviation**2)
    if words and words.reach:
        leading = np.s_[:, : words.reach]
        reaches[leading] = np.maximum(reaches[leading], words.reaches(f[leading]))
    failure = tail[0] + (np.diff(tail, axis=0) * reaches[1:]).sum(axis=0)
    return log_complement(each.deficient) + log_complement(failure * (1 - TAIL_ROUNDING))


def light_words_lower(case: Coverage) -> Floats:
    """`cantelli_lower`, with the tail of f also bounded by the code's lightest words."""
    return cantelli_lower(case, by_words=True)


def light_words_upper(case: Coverage) -> Floats:
    """The same for `cantelli_upper`."""
    return cantelli_upper(case, by_words=True)


def _mean_failure(
    case: Coverage, users: Integers, a: Integers, words: LightWords | None
) -> tuple[Floats, ...]:
    """Of f, given that G has rank K: its least value, its mean, at least its standard deviation,
    and `[k, N]`, rising values from the least to 1, dense where f or the binomial tail changes."""
    L = users.sum(axis=0).clip(1)
    parts = -np.expm1(case.each.log_enough), case.failure, case.deviation
    least, mean, deviation = ((users * part).sum(axis=0) / L for part in parts)

    steps = 2.0 ** np.arange(-1, 20, 1.5)[:, None]
    share = (a + 0.5).clip(0.5, L - 0.5) / L
    grids = [
        least,
        mean + deviation * steps,
        mean - deviation * steps[:8],
        mean.clip(1e-300) ** np.linspace(0, 1, 24)[:, None],
        share + np.sqrt(share * (1 - share) / L) * np.linspace(-7, 4, 34)[:, None],
    ]
    if words:
        grids.append(np.pad(words.jumps, ((0, 0), (0, len(mean) - words.reach))))
    f = np.vstack([grid + 0 * mean for grid in grids]).clip(least, 1)
    return least, mean, deviation, np.sort(f, axis=0)


def _binomial_tail(L: Integers, a: Integers, f: Floats) -> Floats:
    """Pr[Bin(L, f) > a]"""
    from scipy.special import betainc  # slow to import, and only coverage needs it

    return np.asarray(betainc(a.clip(0) + 1, (L - a).clip(1), f))
