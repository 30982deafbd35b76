"""Relays that forward: their links in a line, and the number M of packets that pass them all.

Proofs: docs/proofs/relays.md.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..._model import Curve, Link, Relays
from ..binomial import Floats, binomial, log_complement, log_probability
from ..links.transfer import Transfer
from ..precision import NEGLIGIBLE


def only_count_matters(curve: Curve) -> bool:
    """Whether the relays forward, and it makes no difference which packets pass them."""
    code, forward = curve.code, curve.relays is not None and not curve.relays.recode
    return forward and code.length is None and not code.systematic and curve.users.independent


def in_line(relays: Relays) -> Transfer:
    """The relays' links as one, whose state is how many of them are bad."""
    link, count = relays.link, relays.count
    if not link.independent:
        return _by_bad_links(link, count)
    log_passes = count * log_complement(np.full((1, 1, 1), link.epsilon))
    return Transfer(np.ones((1, 1)), np.exp(log_passes), -np.expm1(log_passes))


def to_users(relays: Relays | None, links: list[Link]) -> Transfer:
    """The whole path to a user on each link, through any relays. Independent losses need only one
    state."""
    if all(link.independent for link in links):
        epsilon = np.array([link.epsilon for link in links])[:, None, None]
        last = Transfer(np.ones((len(links), 1)), 1 - epsilon, epsilon)
    else:
        last = Transfer.of(links)
    if relays is None:
        return last
    line = in_line(relays)
    start, arrives = np.kron(line.start, last.start), np.kron(line.arrives, last.arrives)
    lost = np.kron(line.lost, last.arrives + last.lost) + np.kron(line.arrives, last.lost)
    return Transfer(*map(np.asarray, (start, arrives, lost)))


def to_worst_user(curve: Curve) -> Transfer:
    return to_users(curve.relays, [curve.users.worst])


def _by_bad_links(link: Link, count: int) -> Transfer:
    p, r, loss_bad, loss_good = link.chain
    bad = np.arange(count + 1)
    start = binomial(bad, count, p / (p + r), r / (p + r))
    moves = np.array(
        [
            np.convolve(
                binomial(bad[: k + 1], k, 1 - r, r),
                binomial(bad[: count - k + 1], count - k, p, 1 - p),
            )
            for k in bad
        ]
    )
    passes = (1 - loss_bad) ** bad * (1 - loss_good) ** (count - bad)
    kept = start > NEGLIGIBLE
    moves, passes = moves[kept][:, kept], passes[kept, None]
    return Transfer(start[None, kept], (passes * moves)[None], ((1 - passes) * moves)[None])


def mixed(line: Transfer, K: int, logs: Floats, last_N: int, resolution: float) -> Floats:
    """Σ_M Pr[M] P₀(M) for N from K, until every row rounds to 1. Each row of `logs` is a log P₀
    for M from K, and its last entry stands for every later M."""
    logs = np.pad(logs, ((0, 0), (K, 0)), constant_values=-np.inf)
    # [M, the chances of delivery and then of failure]
    table = np.vstack([np.exp(logs), -np.expm1(logs)]).T.copy()
    sums = []
    for least, law in islice(_passed(line, len(table) - 1), K - 1, last_N):
        sums.append(law @ table[least : least + len(law)])
        if sums[-1][len(logs) :].max() <= resolution:
            break
    return log_probability(*np.split(np.array(sums).T, 2))


def _passed(line: Transfer, most: int) -> Iterator[tuple[int, Floats]]:
    """After each packet in turn, the least M that matters and the law of min(M, `most`) from it."""
    least, mass, steps = 0, line.start, np.vstack([line.lost, line.arrives])  # mass[M, state]
    while True:
        lost, arrived = mass @ steps
        mass = np.concatenate([lost, arrived[-1:]])
        mass[1:-1] += arrived[:-1]
        if least + len(lost) > most:
            mass[-2] += mass[-1]
            mass = mass[:-1]
        mass[mass < NEGLIGIBLE**2] = 0  # subnormal numbers are slow
        law = mass.sum(axis=1)
        first, last = np.flatnonzero(law > NEGLIGIBLE)[[0, -1]]
        least, mass = least + int(first), mass[first : last + 1]
        yield least, law[first : last + 1]
