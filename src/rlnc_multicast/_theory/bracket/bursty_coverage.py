"""Bounds for a coverage on bursty links; see docs/proofs/bursty_coverage.md.

Each bounds the law of f, the users' mean failure probability given G. The convex order serves at a
small overhead, and the fourth moment at a large one. Every bound is a logarithm.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._model import Curve
from ..binomial import Floats, Integers, log_choose, log_complement, ratio
from ..links.transfer import Transfer
from ..precision import ROUNDING, TAIL_ROUNDING
from .codewords import vectors_by_span
from .coverage import Coverage, Tails, binomial_tail, cantelli_lower, cantelli_upper, write_off
from .inequalities import at_least_one
from .low_weight import MOST_BITS, codeword_chances

# The limits on N, and on the links times N times the overhead, that keep a plan quick.
_LONGEST, _MOST_ENTRIES = 320, 400_000
_CELLS = 48  # of the grid on which laws are convolved
# The logarithm of a codeword's impact is rounded to steps of this size, for this many steps.
_STEP, _LEVELS = 1 / 128, 768
_BAD = 1  # the index of a link's bad state


def convex_order(case: Coverage) -> Floats:
    """1 − P ≤ δ + u₀ E[g(J₀ + Σ φ_i(U_i))], for the best of a family of convex g ≥ ψ."""
    return _where_useful(case, _convex_order, -np.inf)


def fourth_moment(case: Coverage) -> Floats:
    """`cantelli_lower`, with the upper tail of f also bounded by a truncated fourth moment."""
    return _where_useful(case, lambda part: cantelli_lower(part, FourthMomentTails), -np.inf)


def burst_codewords(case: Coverage) -> Floats:
    """`cantelli_upper`, with the lower tail of f also bounded by codewords that a burst covers."""
    return _where_useful(case, lambda part: cantelli_upper(part, BurstCodewordTails), 0)


def _where_useful(case: Coverage, bound: Callable[[Coverage], Floats], trivial: float) -> Floats:
    """The bound at the N where it is affordable and can decide a plan, and `trivial` elsewhere."""
    marginals, N, a = case.marginals, case.marginals.N, case.may_fail
    r = N - marginals.curve.K
    useful = (r > 0) & (r * math.log2(marginals.curve.field_size) <= MOST_BITS)
    useful &= (N <= _LONGEST) & (len(marginals.users) * N * r <= _MOST_ENTRIES)
    useful &= marginals.total(-np.expm1(marginals.log_enough)) < a + 1  # an ideal code has a chance
    values = np.full(len(N), float(trivial))
    if useful.any():
        columns = ("N", "log_enough", "deficient", "risk")
        part = replace(marginals, **{key: getattr(marginals, key)[..., useful] for key in columns})
        values[useful] = bound(Coverage(part, a))
    return values


class _Losses:
    """The joint law of a user's losses in two parts of a generation, if it has K packets."""

    def __init__(self, curve: Curve, links: Transfer, last_N: int) -> None:
        # [packets, link, losses among them, the state after them or else before them]
        before, after = np.zeros((2, last_N + 1, len(links.start), last_N - curve.K + 1, 2))
        before[0, :, 0], after[0, :, 0] = links.start, 1
        forward = np.array([links.arrives, links.lost])
        for law, (arrives, lost) in (before, forward), (after, forward.mT):
            for packets in range(1, last_N + 1):
                law[packets] = law[packets - 1] @ arrives
                law[packets, :, 1:] += law[packets - 1, :, :-1] @ lost
        self._curve, self._before, self._after = curve, before, after
        self._at_most_before, self._lost_then = before.cumsum(axis=2), after @ links.lost.mT

    def just_K(self, N: Integers) -> Floats:
        """`[link, N]`: a user receives exactly K packets."""
        return np.asarray(self._before[N, :, N - self._curve.K].sum(axis=2).T)

    def around_each_packet(self, r: int, shares: Floats) -> Floats:
        """`[i, b, state]`: a user meets packet i in that state, and loses it and b later ones. The
        packets are those whose columns of H are uniform."""
        N = self._curve.K + r
        before, after = self._at_most_before[:, :, r - 1 :: -1], self._lost_then[N - 1 :: -1, :, :r]
        uniform = _uniform_columns(self._curve, N)
        return np.asarray(np.einsum("ilbs,l->ibs", before[:uniform] * after[:uniform], shares))

    def among_uniform_columns(self, r: int, shares: Floats) -> Floats:
        """`[b]`: a user loses b of those packets."""
        N = self._curve.K + r
        uniform = _uniform_columns(self._curve, N)
        rest = self._after[N - uniform].cumsum(axis=1)[:, r::-1]
        return np.asarray(shares @ (self._before[uniform, :, : r + 1] * rest).sum(axis=2))


def _uniform_columns(curve: Curve, N: int) -> int:
    return curve.K if curve.systematic else N


def _convex_order(case: Coverage) -> Floats:
    marginals, curve, q = case.marginals, case.marginals.curve, case.marginals.curve.field_size
    users, a = write_off(case)
    L = users.sum(axis=0).clip(1)
    least = (users * -np.expm1(marginals.log_enough)).sum(axis=0) / L
    room = a / L - least  # ψ is convex up to a / L
    cell, last_N = room.clip(1e-100) / _CELLS, int(marginals.N[-1])

    # [N, i, b]: φ_i in cells, where U_i lies between q^(b−1−r) and q^(b−r). Last comes the value 0.
    losses = _Losses(curve, Transfer.of(marginals.links), last_N)
    values = np.zeros((len(L), _uniform_columns(curve, last_N), last_N - curve.K + 1))
    for at, r in enumerate(marginals.N - curve.K):
        joint = losses.around_each_packet(r, users[:, at] / L[at]) @ np.full(2, 1 / cell[at])
        values[at, : len(joint), :r] = joint[:, ::-1].cumsum(axis=1)[:, ::-1]
    exponents = np.arange(values.shape[2]) - (marginals.N - curve.K)[:, None]
    law, excess = _sum_on_grid(values, np.diff(float(q) ** exponents.clip(max=0), prepend=0))

    # [cell, N]: g is ψ up to the point t, and then the least steep line that stays above ψ.
    t = (least + cell * np.arange(_CELLS)[:, None]).clip(max=1)
    psi, beyond = binomial_tail(L, a, t), law[:0:-1].cumsum(axis=0)[::-1]
    stop_loss = (beyond[::-1].cumsum(axis=0)[::-1] + excess) * cell
    # For unlike users, ψ is 1 as soon as f passes a / L.
    further = np.sqrt(a.clip(0)) / L * np.linspace(0, 4 * (len(users) == 1), 17)[:, None]
    next_psi = binomial_tail(L, a, (least + room + further[1:]).clip(0, 1))
    rise = np.pad(next_psi, ((0, 1), (0, 0)), constant_values=1)[:, None] - psi
    slope = (rise / (further[:, None] + cell * np.arange(_CELLS, 0, -1)[:, None])).max(axis=0)
    failure = ((law[:-1] * psi).cumsum(axis=0) + psi * beyond + slope * stop_loss).min(axis=0)
    failure = np.where(room > 1e-100, failure * (1 + TAIL_ROUNDING), 1)
    return log_complement(marginals.deficient) + log_complement(failure)


def _sum_on_grid(values: Floats, chances: Floats) -> tuple[Floats, Floats]:
    """Add independent terms, of which term i is `values[N, i, b]` with probability `chances[N, b]`.

    Each value is first split between the whole numbers on either side, which keeps its mean. Return
    the law of the sum, `[cell, N]`, capped at _CELLS, and the mean of what the cap removes.
    """
    count, terms, _ = values.shape
    chances, width = chances[:, None], _CELLS + 1
    excess = (chances * (values - _CELLS).clip(0)).sum(axis=(1, 2))
    capped = values.clip(max=_CELLS)
    below = capped.astype(int).clip(max=_CELLS - 1)
    index = (below + width * np.arange(count * terms).reshape(count, terms, 1)).ravel()
    laws = np.bincount(index, (chances * (below + 1 - capped)).ravel(), count * terms * width)
    laws += np.bincount(index + 1, (chances * (capped - below)).ravel(), len(laws))

    padded = np.zeros((count, 3 * _CELLS + 1))
    law, windows = padded[:, _CELLS:-_CELLS], sliding_window_view(padded, width, axis=1)
    law[:, 0] = 1
    for term in laws.reshape(count, terms, width)[:, :, ::-1].swapaxes(0, 1).copy():
        total = np.einsum("nxk,nk->nx", windows, term)
        excess += total[:, _CELLS:] @ np.arange(width)
        law[:, :-1], law[:, -1] = total[:, :_CELLS], total[:, _CELLS:].sum(axis=1)
    return law.T, excess


class FourthMomentTails(Tails):
    """f is at most J₀ + Y, where Y adds up the impacts of all codewords."""

    def __init__(self, case: Coverage, users: Integers) -> None:
        super().__init__(case, users)
        marginals, curve, N = case.marginals, case.marginals.curve, case.marginals.N
        q, links, shares = curve.field_size, Transfer.of(marginals.links), users / self.L
        chance = float(q) ** (curve.K - N) * (1 + ROUNDING)
        # Over GF(2), a user with just K packets covers one codeword on average. Counting it as
        # failed costs no more, and takes it out of the higher moments.
        spare = int(q == 2)
        mean = chance * (shares * _impacts(curve, links, N, spare, 1)).sum(axis=0)
        roots = np.sqrt(_impacts(curve, links, N, spare, 2))
        variance = chance * (shares * roots).sum(axis=0) ** 2
        just_K = spare * (shares * _Losses(curve, links, int(N[-1])).just_K(N)).sum(axis=0)
        self._centre, self._full_rank = self.least + just_K + mean, 1 - marginals.deficient

        # After a loss in either state, the packet a given gap later is lost at most this often.
        loss = links.lost.sum(axis=2)
        after_gap = np.einsum("glst,lt->gls", _moves(links, int(N[-1]) - 1), loss)
        possible = (loss > 0) & (users.sum(axis=1, keepdims=True) > 0)
        steps = np.floor(-np.log((after_gap * possible).max(axis=(1, 2)).clip(1e-9, 1)) / _STEP)
        vectors = vectors_by_span(steps, q, _LEVELS)
        starts = (N[:, None] - np.arange(N[-1])).clip(0, _uniform_columns(curve, int(N[-1])))
        # [level, N]: how many codewords to expect, and at least the impact of each.
        expected, self._largest = chance * (starts @ vectors).T, marginals.epsilon @ shares
        impact = np.exp(-_STEP * np.arange(_LEVELS))[:, None] * self._largest
        self._count_before = np.pad(expected.cumsum(axis=0), ((1, 0), (0, 0)))
        powers_from = (expected * impact**4)[::-1].cumsum(axis=0)[::-1]
        cross_terms = (q * q + 3 * q - 1) * variance + ((q - 1) * mean) ** 2
        self._fourth_from = np.pad(powers_from, ((0, 1), (0, 0)))
        self._fourth_from += (cross_terms + impact[-1] ** 2) * variance

    def points(self) -> Floats:
        return np.vstack([super().points(), self._centre + np.geomspace(1e-4, 1, 96)[:, None]])

    def exceeds(self, f: Floats) -> Floats:
        """A union bound on the codewords of large impact, and the fourth moment of the others."""
        room = (f - self._centre).clip(1e-10)
        level = (np.log(self._largest.clip(1e-100) / room) / _STEP + 1).clip(0, _LEVELS).astype(int)
        at = level, np.arange(f.shape[1])
        tail = (self._count_before[at] + self._fourth_from[at] / room**4) / self._full_rank
        tail[f < self._centre + 1e-10] = 1
        return np.asarray(np.minimum(tail, super().exceeds(f)))


def _impacts(curve: Curve, links: Transfer, N: Integers, spare: int, power: int) -> Floats:
    """`[link, N]`: at least the sum of I^`power` over the vectors that can be codewords.

    It is the mean number of vectors that this many users all cover, where they lose at most
    `power` · (r − `spare`) packets between them.
    """
    count, states = len(links.start), 2**power
    steps = np.zeros((power + 1, count, states, states))  # by how many of the users lose a packet
    for fates in product((0, 1), repeat=power):
        steps[sum(fates)] += _kronecker([(links.arrives, links.lost)[fate] for fate in fates])

    # [the vector is zero so far or not, link, losses, state]
    law = np.zeros((2, count, power * (N[-1] - curve.K) + 1, states))
    law[0, :, :1] = _kronecker([links.start[:, None]] * power)
    sums = np.zeros((count, N[-1] + 1))
    for sent in range(1, N[-1] + 1):
        grown = law @ steps[0]
        for lost in range(1, power + 1):
            moved = law[:, :, :-lost] @ steps[lost]
            if lost == power:  # only here may the vector be non-zero, and it starts with a 1
                moved[1] *= curve.field_size
                moved[1] += moved[0] * (sent <= _uniform_columns(curve, sent))
            grown[:, :, lost:] += moved
        law = grown
        sums[:, sent] = law[1, :, : power * max(sent - curve.K - spare, 0) + 1].sum(axis=(1, 2))
    return sums[:, N]


def _kronecker(matrices: list[Floats]) -> Floats:
    """The Kronecker product for each link."""
    result, *others = matrices
    for other in others:
        pairs = np.einsum("lab,lcd->lacbd", result, other)
        result = pairs.reshape(len(other), result.shape[1] * other.shape[1], -1)
    return result


def _moves(links: Transfer, longest: int) -> Floats:
    """`[gap − 1, link, state, later state]`, for gaps up to the `longest`."""
    moves = np.tile(links.arrives + links.lost, (longest, 1, 1, 1))
    for gap in range(1, longest):
        moves[gap] = moves[gap - 1] @ moves[0]
    return moves


class BurstCodewordTails(Tails):
    """f passes J₀ by the impact of any one codeword, and of any set of unprotected packets."""

    def __init__(self, case: Coverage, users: Integers) -> None:
        super().__init__(case, users)
        marginals, curve, N = case.marginals, case.marginals.curve, case.marginals.N
        links, shares, r = Transfer.of(marginals.links), marginals.users / marginals.L, N - curve.K
        self._unprotected_law, self._chance = codeword_chances(curve, N)

        losses, k = _Losses(curve, links, int(N[-1])), np.arange(len(self._unprotected_law))
        overheads = range(1, r[-1] + 1)
        by_packet = [losses.around_each_packet(n, shares).sum(axis=1) for n in overheads]

        # [k, N]: the mean impact of k unprotected packets over their positions, and the greatest.
        self._usual, self._most = np.zeros((2, len(k), len(N)))
        for at, overhead in enumerate(r):
            lost, columns = losses.among_uniform_columns(overhead, shares), by_packet[overhead - 1]
            b, n = np.arange(overhead + 1), len(columns)
            hit = -np.expm1(log_choose(n - k[:, None], b) - log_choose(n, b).clip(0))
            self._usual[:, at] = hit @ lost * (1 - TAIL_ROUNDING)
            self._most[:, at] = np.minimum(k * columns.sum(axis=1).max(), lost[1:].sum())

        # After the bad state, the packet a given gap later is lost in it at least this often.
        after_gap = _moves(links, r[-1])[:-1, :, _BAD, _BAD] * links.lost[:, _BAD].sum(axis=1)
        after_gap = after_gap.min(axis=1, where=marginals.epsilon > 0, initial=1)
        steps = np.ceil(-np.log(after_gap.clip(1e-9, 1)) / _STEP)
        vectors = vectors_by_span(steps, curve.field_size, _LEVELS)
        self._up_to_level = np.pad(vectors.cumsum(axis=1), ((0, 0), (1, 0)))
        # [span, N]: every packet within a codeword's span counts as lost.
        span = np.arange(r[-1])[:, None]
        when_bad = np.array([0, *(columns[:, _BAD].min() for columns in by_packet)])
        self._outside = when_bad[(r - span).clip(0)] * (1 - TAIL_ROUNDING)
        self._starts = (N - span).clip(0, _uniform_columns(curve, int(N[-1])))

    def points(self) -> Floats:
        impacts = self._outside[0] * np.geomspace(1e-3, 1, 48)[:, None]
        return np.vstack([super().points(), self.least + impacts])

    def reaches(self, f: Floats) -> Floats:
        """The better of the bounds from unprotected packets and from one codeword."""
        lacking = (f - self.least).clip(1e-200)[:, None]
        placed_well = ratio(self._usual - lacking, self._most - lacking)  # by Markov's inequality
        by_unprotected = (self._unprotected_law * placed_well).sum(axis=1)
        # [point, span, N]: the vectors up to this level have at least the impact that is lacking.
        levels = (np.log(self._outside.clip(1e-300)) - np.log(lacking)) / _STEP + 1
        span = np.arange(len(self._outside))[:, None]
        vectors = self._up_to_level[span, levels.clip(0, _LEVELS).astype(int)]
        expected = self._chance * (vectors * self._starts).sum(axis=1)
        by_one = at_least_one(expected, expected**2)
        return np.asarray(np.max([super().reaches(f), by_unprotected, by_one], axis=0))
