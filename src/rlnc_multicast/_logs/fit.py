"""Whether the fitted links could have given the logs.

A log is cut into stretches of 16 arrivals. For a fitted link, their losses are independent and have
a known law, which the worst stretches are held against.
"""

import math

import numpy as np

from .._errors import shown
from .._model import Link
from .measure import fitted_users
from .reception import Numbers, Reception

_ARRIVALS = 16
# The fit is bad if heavy losses are this many times too frequent, and chance cannot explain it.
_TOO_OFTEN, _BY_CHANCE = 3, 0.01


def bad_fit(reception: Reception) -> str | None:
    """A warning that names the worst receiver, if any fits badly."""
    receivers, found = reception.receivers, []
    for receiver, group in zip(receivers, fitted_users(reception).groups, strict=True):
        if receiver.packets is not None and 0 < receiver.received < receiver.sent:
            losses = _losses_by_stretch(receiver.packets, receiver.sent)
            if _too_heavy(losses, group.link, _BY_CHANCE / len(receivers)):
                found.append((int(losses[0]), receiver.name))
    if not found:
        return None
    lost, name = max(found)
    others = f", as do {len(found) - 1:,} more" if found[1:] else ""
    return (
        f"Warning: this table fits the logs badly. {shown(name)} has worse outages than its link "
        f"allows{others}: it once lost {lost:,} packets before {_ARRIVALS} arrived. A plan from "
        "the table may fall short, so use `plan --logs`."
    )


def _losses_by_stretch(packets: Numbers, sent: int) -> Numbers:
    """The heaviest first. The last stretch is cut short."""
    ends = np.diff(packets[_ARRIVALS - 1 :: _ARRIVALS], prepend=-1) - _ARRIVALS
    rest = sent - len(packets) - ends.sum()
    return np.sort(np.append(ends, rest))[::-1]


def _too_heavy(losses: Numbers, link: Link, level: float) -> bool:
    """Tries the heaviest stretch, the heaviest two, four, and so on."""
    ranks = [2**power for power in range(len(losses).bit_length())]
    for seen in ranks:
        expected = len(losses) * _at_least(int(losses[seen - 1]), link)
        # Chernoff's bound on seeing so many.
        log_chance = seen - expected + seen * math.log(max(expected, 1e-300) / seen)
        if seen > _TOO_OFTEN * expected and log_chance < math.log(level / len(ranks)):
            return True
    return False


def _at_least(lost: int, link: Link) -> float:
    """The chance of so many losses in a stretch: k runs start, and lost − 1 packets end fewer.

    >>> round(_at_least(1, Link(0.1)), 6) == round(1 - 0.9**16, 6)
    True
    """
    if lost < 1:
        return 1.0
    p, r, *_ = link.chain
    total = fewer = 0.0
    for k in range(1, _ARRIVALS + 1):
        fewer += _binomial(k - 1, lost - 1, r)
        total += _binomial(k, _ARRIVALS, p) * fewer
    return total


def _binomial(k: int, n: int, hit: float) -> float:
    return math.comb(n, k) * hit**k * (1 - hit) ** max(n - k, 0)
