"""Relays that forward: only the number M of packets that pass them all matters.

Proofs: docs/proofs/relays.md.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..._model import Link, Relays
from ..binomial import Floats, binomial, log_probability
from ..links.transfer import Transfer
from ..precision import NEGLIGIBLE


def in_line(relays: Relays, user: Link | None = None) -> Transfer:
    """The relays' links as one, whose state is how many of them are bad; then the `user`'s."""
    link, count = relays.link, relays.count
    if link.independent:
        with np.errstate(divide="ignore"):
            log_passes = np.full((1, 1, 1), count * np.log1p(-link.epsilon))
        line = Transfer(np.ones((1, 1)), np.exp(log_passes), -np.expm1(log_passes))
    else:
        line = _by_bad_links(link, count)
    if user is None:
        return line
    last = Transfer.of([user])
    start, arrives = np.kron(line.start, last.start), np.kron(line.arrives, last.arrives)
    lost = np.kron(line.lost, last.arrives + last.lost) + np.kron(line.arrives, last.lost)
    return Transfer(*map(np.asarray, (start, arrives, lost)))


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
