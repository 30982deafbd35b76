"""Relays that recode, exactly for one user with independent losses; see docs/proofs/relays.md."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._model import Curve
from ..binomial import Floats, Integers, log_probability
from ..precision import NEGLIGIBLE
from .each_user import UserBounds, pad_lower_bound, pad_upper_bound

_MOST_WORK = 5e7  # about half a second
# Heavy losses need many more slots. The chain is followed for at least ten times the usual number.
_MOST_UPDATES = 10 * _MOST_WORK


class _Hop(NamedTuple):
    """The states in which the listener of one hop has a lower rank than its sender."""

    states: Integers
    lacking: Integers  # by how much
    risen: Integers  # the state after its rank rises


def has_chain(curve: Curve) -> bool:
    """Whether the ranks along the line form a Markov chain, and one that is small enough."""
    recode = curve.relays is not None and curve.relays.recode
    independent = all(link.independent for link in curve.links)
    return recode and curve.code.has_rank_formula and independent and work(curve) <= _MOST_WORK


def work(curve: Curve) -> float:
    """Roughly how many numbers `one_user` handles."""
    return (_updates(curve) + 1000) * (curve.K + 50)


def one_user(curve: Curve, sent: range, resolution: float, residual: bool) -> UserBounds:
    """Every packet is recoded, so the residual loss is the failure probability. The shared event
    is that the last relay has rank K."""
    assert curve.relays
    K, (hops, relay_full) = curve.K, _chain(curve.K, curve.relays.count + 1)
    rates = [curve.relays.link.epsilon] * curve.relays.count + [curve.users.worst.epsilon]
    steps = [_step(curve.q, epsilon, hop) for epsilon, hop in zip(rates, hops, strict=True)]
    # An uncoded packet that reaches the first relay is always innovative.
    uncoded = [_step(None, rates[0], hops[0]), *steps[1:]] if curve.systematic else steps
    mass, sums = np.eye(1, relay_full + K + 1)[0], []
    for slot in range(min(sent.stop - 1, int(_MOST_UPDATES / _updates(curve)))):
        for hop, (rises, stays) in zip(hops, uncoded if slot < K else steps, strict=True):
            before = mass[hop.states]
            mass[hop.states] = before * stays
            mass[hop.risen] += before * rises
        mass[mass < NEGLIGIBLE**2] = 0  # subnormal numbers are slow
        full, lacking = mass[relay_full:], mass[:relay_full].sum()
        sums.append([(mass[-1], full.sum()), (lacking + full[:-1].sum(), lacking)])
        if sums[-1][1][0] <= resolution:
            break
    user, shared = log_probability(*np.array(sums[K - 1 :]).transpose(1, 2, 0))
    length = len(user) if -user[-1] <= resolution else sent.stop - K
    if len(user) < length:  # the chain was cut short
        return UserBounds(pad_lower_bound(user, length), pad_upper_bound(user, length))
    return UserBounds(user, user, shared)


def _updates(curve: Curve) -> int:
    """The states times the hops."""
    hops = 1 + (curve.relays.count if curve.relays else 0)
    return math.comb(curve.K + hops, hops) * hops


@lru_cache(maxsize=2)
def _chain(K: int, hops: int) -> tuple[list[_Hop], int]:
    """The hops, and the first state in which the last relay has rank K.

    A state lists the ranks, which never rise along the line. States are in lexicographic order.
    """
    ranks = np.full((1, 1), K)  # [state, node], from the source
    for _ in range(hops):
        choices = ranks[:, -1] + 1
        added = np.arange(choices.sum()) - np.repeat(choices.cumsum() - choices, choices)
        ranks = np.column_stack([np.repeat(ranks, choices, axis=0), added])
    result = []
    for node in range(1, hops + 1):
        lacking, later = ranks[:, node - 1] - ranks[:, node], hops - node
        states = np.flatnonzero(lacking)
        # A rise skips all the ways in which the later nodes can lie at or below the old rank.
        skipped = np.array([math.comb(rank + later, later) for rank in range(K)])
        result.append(_Hop(states, lacking[states], states + skipped[ranks[states, node]]))
    return result, len(ranks) - K - 1


def _step(q: int | None, epsilon: float, hop: _Hop) -> tuple[Floats, Floats]:
    """The probabilities that the listener's rank rises and that it stays. No q is a huge field."""
    useless = float(q or math.inf) ** -hop.lacking
    return (1 - epsilon) * (1 - useless), epsilon + (1 - epsilon) * useless
