"""The bracket of one generation, for every kind of curve; see docs/proofs/relays.md."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..._model import NON_SYSTEMATIC, Curve, IdealCode, Relays, Users, named_code
from ..binomial import Floats
from ..bracket.sweep import Sweep, sweep
from ..links.transfer import Transfer
from . import recoding
from .columns import no_empty_column
from .forwarding import in_line, mixed


def has_proof(curve: Curve) -> bool:
    """Whether the curve has a lower bound."""
    relays = curve.relays
    if relays is None or curve.density or curve.matrix:
        return curve.classic
    if curve.systematic or not curve.users.independent:
        return False
    one_hop_each = relays.count == curve.L == 1 and relays.link.independent
    return not relays.recode or (one_hop_each and curve.K <= recoding.LONGEST)


def ideal_of(curve: Curve) -> Curve:
    """An ideal code on the same path."""
    return replace(curve, code=IdealCode(curve.K))


def generation(curve: Curve, last_N: int, first_N: int, resolution: float) -> Sweep:
    """As `sweep`, which serves the classic curves. A lower bound that is not proven is log 0."""
    relays = curve.relays
    if curve.classic:
        return sweep(curve, last_N, first_N, resolution)
    if relays is None or not has_proof(curve):
        return _upper_only(curve, last_N, resolution)
    if relays.recode:
        own = recoding.two_ranks(curve, relays, last_N, resolution)
        ideal = (
            own if curve.ideal else recoding.two_ranks(ideal_of(curve), relays, last_N, resolution)
        )
        return Sweep(own, own, None, pad_lower_bound(ideal, len(own)), exact=True)
    direct = sweep(replace(curve, relays=None), last_N, resolution=resolution / 2)
    rows = np.array([direct.lower, direct.upper, direct.ideal])
    lower, upper, ideal = mixed(in_line(relays), curve.K, rows, last_N, resolution)
    return Sweep(lower, lower if direct.exact else upper, None, ideal, direct.exact)


def pad_lower_bound(lower: Floats, length: int) -> Floats:
    """Extend a lower bound with its last value, which the caller must know to hold for every later
    N. That is so for one generation, but not for a message."""
    return np.pad(lower, (0, length), mode="edge")[:length]


def pad_upper_bound(upper: Floats, length: int) -> Floats:
    """Extend the logarithms of an upper bound with log 1, which claims nothing."""
    return np.pad(upper, (0, length))[:length]


carried, released = pad_lower_bound, pad_upper_bound  # TEMPORARY


def _upper_only(curve: Curve, last_N: int, resolution: float) -> Sweep:
    length, relays = last_N - curve.K + 1, curve.relays

    def most(other: Curve) -> Floats:
        return pad_upper_bound(generation(other, last_N, 0, resolution).upper, length)

    def enough_pass(line: Transfer) -> Floats:
        return pad_upper_bound(
            mixed(line, curve.K, np.zeros((1, 1)), last_N, resolution)[0], length
        )

    ideal, upper = np.full(1, -np.inf), np.zeros(length)
    if has_proof(ideal_of(curve)):
        known = generation(ideal_of(curve), last_N, 0, resolution)
        ideal, upper = known.ideal, pad_upper_bound(known.upper, length)
    if relays is None:
        own = no_empty_column(curve, last_N)
        # Unless the code is systematic, that bound concerns G alone, and the ideal code the losses.
        upper = np.minimum(upper, own) if curve.systematic else upper + own
    elif relays.recode:
        upper = np.minimum(upper, sum(n * most(hop) for hop, n in _hops(curve, relays).items()))
    else:
        upper = np.minimum(upper, most(replace(curve, relays=None)) + enough_pass(in_line(relays)))
        if not curve.may_fail:
            upper = np.minimum(upper, enough_pass(in_line(relays, curve.users.worst)))
    end = min(length, max(int((upper < -resolution).sum()) + 1, len(ideal)))
    return Sweep(np.full(end, -np.inf), upper[:end], None, pad_lower_bound(ideal, end), exact=False)


def _hops(curve: Curve, relays: Relays) -> Counter[Curve]:
    """For each hop behind relays that recode, a curve without relays that does no worse."""
    relay = Users.alike(relays.link, 1)
    first = replace(curve, users=relay, coverage=1.0, relays=None)
    later = Curve(named_code(NON_SYSTEMATIC, curve.q, curve.K), relay)
    return Counter([first, *[later] * (relays.count - 1), replace(ideal_of(curve), relays=None)])
