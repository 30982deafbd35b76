"""Bounds for one user of a fixed code; see docs/proofs/codes.md."""

from collections.abc import Iterator

import numpy as np

from ..._model import Code, Curve, FixedCode
from ..binomial import Floats, log_complement, log_probability, ratio
from ..links.transfer import Transfer
from ..precision import ROUNDING
from .each_user import UserBounds
from .enumeration import MOST_BRANCHES, Codewords, Flags, Trellis, codewords_of
from .forwarding import to_worst_user

# The bound from low-weight codewords follows all their pairs over at most this many packets in all.
_MOST_PACKETS_FOLLOWED = 4000


def can_enumerate(curve: Curve) -> bool:
    """Whether the code is fixed and can be row-reduced, and no relay recodes it."""
    if not isinstance(curve.code, FixedCode) or (curve.relays and curve.relays.recode):
        return False
    return codewords_of(curve.code) is not None


def first_possible_N(code: Code) -> int:
    """No user can decode from fewer packets sent than this."""
    if not isinstance(code, FixedCode):
        return code.K
    if codewords := codewords_of(code):
        return int(codewords.pivots[-1]) + 1
    return max(int((code.matrix.rows != 0).argmax(axis=0).max()) + 1, code.K)


def work(curve: Curve) -> float:
    """Roughly how many numbers `one_user` handles."""
    codewords, path = _codewords(curve), to_worst_user(curve)
    branches = sum(int(trellis.branches.sum()) for trellis in _affordable(codewords, path))
    packets = min(curve.last_N * (curve.last_N - curve.K + 1), _MOST_PACKETS_FOLLOWED)
    return (branches + packets * 4000 + 2e6) * path.start.size


def one_user(curve: Curve, sent: range, resolution: float, residual: bool) -> UserBounds:
    """The bounds for the curve's only user. The residual is what elimination cannot recover."""
    codewords, path, K = _codewords(curve), to_worst_user(curve), curve.K
    exact = _exactly(codewords, path, sent.stop, residual)
    if K + len(exact) == sent.stop:
        return UserBounds(exact, exact)

    open_N = range(max(K + len(exact), sent.start, first_possible_N(curve.code)), sent.stop)
    rank = codewords.pivots.searchsorted(np.arange(sent.stop))
    most, least = np.ones(sent.stop), np.array(1 - rank / K if residual else rank < K, float)
    if residual:
        uncoded = np.append(0, codewords.uncoded.cumsum())[: sent.stop] / K
        most = 1 - uncoded + uncoded * (path.start @ path.lost).sum()
    for N, union in _union_bounds(codewords, path, open_N, residual):
        most[N] = min(most[N], union * (1 + ROUNDING))
        if union <= resolution:
            open_N = range(open_N.start, N + 1)
            break
    for N, failure in _light_codewords(codewords, path, open_N):
        least[N] = max(least[N], failure * (1 - ROUNDING) / (K if residual else 1))

    lower, upper = log_complement(most[K:]), log_complement(least[K:])
    lower[: len(exact)] = upper[: len(exact)] = exact
    return UserBounds(np.maximum.accumulate(lower), np.minimum.accumulate(upper[::-1])[::-1])


def _codewords(curve: Curve) -> Codewords:
    codewords = codewords_of(curve.code)
    assert codewords
    return codewords


def _exactly(codewords: Codewords, path: Transfer, stop: int, residual: bool) -> Floats:
    """From every pattern of losses, for N from K to the last that is listed."""
    K, table = codewords.code.K, codewords.unrecoverable
    if table is None:
        return np.zeros(0)
    lacking = np.arange(K + 1) / K if residual else np.arange(K + 1).clip(max=1)
    outcomes, logs = (path.arrives[0], path.lost[0]), []
    # [pattern, the state between them], for the first half of the packets and for the second.
    early, late = path.start, np.ones_like(path.start)
    for N in range(1, min(stop, len(table).bit_length())):
        if N % 2:
            early = np.vstack([early @ outcome for outcome in outcomes])
        else:
            late = np.hstack([late @ outcome.T for outcome in outcomes]).reshape(2 * len(late), -1)
        if N >= K:  # a packet that is not sent counts as lost
            law = np.bincount(table[-(2**N) :], (late @ early.T).ravel(), K + 1)
            logs.append(log_probability(law @ (1 - lacking), law @ lacking))
    return np.array(logs)


def _affordable(codewords: Codewords, path: Transfer) -> list[Trellis]:
    """A path with more than two states, through bursty relays, leaves room for fewer branches."""
    branches = np.cumsum([trellis.branches.sum() for trellis in codewords.trellises])
    allowed = MOST_BRANCHES * 2 / max(path.start.size, 2)
    return codewords.trellises[: branches.searchsorted(allowed, "right")]


def _union_bounds(
    codewords: Codewords, path: Transfer, wanted: range, residual: bool
) -> Iterator[tuple[int, float]]:
    """Pairs of N and the union bound: for the N that are wanted, or else the last within reach."""
    K, trellises = codewords.code.K, _affordable(codewords, path)
    uncoded = np.append(0, codewords.uncoded.cumsum())
    for trellis in trellises:
        if trellis.valid.start >= wanted.stop or (
            wanted.start > trellis.N and trellis is not trellises[-1]
        ):
            continue
        sums = _follow(trellis, path, codewords.uncoded if residual else None)
        for N, (union, *weighted) in zip(range(1, wanted.stop), sums, strict=False):
            if N in trellis.valid and np.isfinite([union, *weighted]).all():
                yield N, (weighted[0] + (K - uncoded[N]) * union) / K if residual else union


def _follow(trellis: Trellis, path: Transfer, counted: Flags | None) -> Iterator[Floats]:
    """After each packet, the sum over the non-zero codewords, up to scaling, of the probability of
    losing all their support. If packets are `counted`, also that sum weighted by how many of those
    the support holds."""
    q, lost, moves = trellis.field.q, path.lost[0].T, (path.arrives + path.lost)[0].T
    mass = np.zeros((1 if counted is None else 2, len(lost), 1))  # [sum, link's state, state]
    for packet, (starts, non_zero, ending_place) in enumerate(trellis.sections):
        if starts:
            states, mass = mass.shape[2], np.tile(mass, q)
            mass[0, :, states] += path.start[0]  # a codeword begins with the coefficient 1
        with np.errstate(over="ignore", invalid="ignore"):  # such a sum is then not used
            if len(lost) == 1:
                mass *= np.where(non_zero, lost[0], 1.0)
            else:
                mass = np.where(non_zero, lost @ mass, moves @ mass)
            if counted is not None and counted[packet]:
                mass[1] += mass[0] * non_zero
            if ending_place:
                digits = np.moveaxis(mass.reshape(*mass.shape[:2], -1, q, ending_place), 3, 0)
                mass = (digits[0] + digits[1] if q == 2 else digits.sum(axis=0)).reshape(
                    *mass.shape[:2], -1
                )
            sums = mass.sum(axis=(1, 2))
        yield sums


def _light_codewords(
    codewords: Codewords, path: Transfer, wanted: range
) -> Iterator[tuple[int, float]]:
    """Pairs of N and de Caen's lower bound on the probability of losing a low-weight codeword.

    The codewords are chosen afresh for each N, or in a long code for as many N as can be afforded.
    """
    lost, moves = path.lost[0], (path.arrives + path.lost)[0]
    step = 1 + len(wanted) * wanted.stop // _MOST_PACKETS_FOLLOWED
    for chosen_for in wanted[::-step]:
        supports = codewords.lightest(chosen_for, 64 if len(lost) <= 8 else 8)
        count = len(supports)
        mass = path.start.repeat(count**2, axis=0)  # [pair of codewords, link's state]
        for N, holds in enumerate(supports.T, 1):
            either = (holds[:, None] | holds).reshape(-1, 1)
            mass = np.where(either, mass.dot(lost), mass.dot(moves))
            if N in wanted:
                both = mass.sum(axis=1).reshape(count, count)
                alone = both.diagonal()
                yield N, max(alone @ ratio(alone, both.sum(axis=1)), alone.max())
