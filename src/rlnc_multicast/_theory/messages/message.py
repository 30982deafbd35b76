"""The bracket of a whole message, by the best argument that holds for the curve."""

from dataclasses import replace

import numpy as np

from ..._model import Curve, Relays
from ..binomial import Floats, log_complement
from ..bracket.sweep import Sweep, ordered, stretch
from ..links.chernoff import without_worst
from ..paper.one_user import marginals
from ..paths.forwarding import in_line, mixed
from ..paths.generation import carried, generation, has_proof, ideal_of, released
from ..precision import RESOLUTION
from .by_user import by_user
from .repeats import Repeats, longest_memory

_ENTRIES_PER_BLOCK = 1_000_000


def message(curve: Curve, generations: int, last_N: int, first_N: int = 0) -> Sweep:
    """The logarithms of the bounds on the chance that enough users get every generation."""
    resolution = RESOLUTION / generations
    if generations == 1:
        logs = generation(curve, last_N, first_N, resolution)
    else:
        logs = _many(curve, Repeats.of(curve, generations), last_N, first_N, resolution)
    lower, upper = ordered(curve, logs.lower, logs.upper, RESOLUTION)
    return replace(logs, lower=lower, upper=upper)


def _many(curve: Curve, repeats: Repeats, last_N: int, first_N: int, resolution: float) -> Sweep:
    if curve.classic and (curve.may_fail or (curve.ideal and not repeats.independent)):
        return by_user(curve, repeats, last_N, first_N, resolution)

    one = generation(curve, last_N, first_N, resolution)
    N = curve.K + np.arange(len(one.lower))
    upper = repeats.at_most(one.upper, N, longest_memory(curve))
    ideal = repeats.at_least(one.ideal)
    if curve.relays is None and (curve.may_fail or not repeats.independent):
        known = by_user(ideal_of(curve), repeats, int(N[-1]), first_N, resolution)
        ideal, upper = (
            carried(known.ideal, len(N)),
            np.minimum(upper, released(known.upper, len(N))),
        )
    if curve.relays is None or not curve.may_fail:
        lower, exact = repeats.at_least(one.lower), one.exact and repeats.independent
        return Sweep(lower, lower if exact else upper, None, ideal, exact)

    lower, ideal = (
        carried(_forwarded_to_enough(each, curve.relays, repeats.count, int(N[-1])), len(N))
        for each in (curve, ideal_of(curve))
    )
    return Sweep(lower, upper, None, ideal, exact=False)


def _forwarded_to_enough(curve: Curve, relays: Relays, generations: int, last_N: int) -> Floats:
    """P ≥ 1 − g E[min(1, X / (a − k + 1))], where X users fail in one generation. The k worst are
    written off, and not counted in X."""
    if not has_proof(curve):
        return np.full(1, -np.inf)
    direct, a, resolution = replace(curve, relays=None), curve.may_fail, RESOLUTION / generations
    written_off = {0, min(curve.users.deaf, a), a // 2, a}

    def charges(sent: range) -> Floats:
        each = marginals(direct, sent, resolution)
        fails = np.exp(each.log_enough) * each.risk - (1 - each.deficient) * np.expm1(
            each.log_enough
        )
        shares = [without_worst(each.users, each.epsilon, k) / (a - k + 1) for k in written_off]
        return log_complement(each.deficient + np.array(shares) @ fails)

    sent = range(curve.K, stretch(direct, last_N, resolution / 2).stop)
    size = _ENTRIES_PER_BLOCK // len(curve.users.by_link)
    rows = np.hstack([charges(sent[at : at + size]) for at in range(0, len(sent), size)])
    best = mixed(in_line(relays), curve.K, rows, last_N, resolution).max(axis=0)
    return log_complement(-generations * np.expm1(best))
