"""The link that fits each receiver's log, and whether it fits well."""

import math

import numpy as np

from .._errors import shown
from .._model import Group, Link, Users
from .reception import Numbers, Receiver, Reception

_ARRIVALS = 16
# The fit is bad if heavy losses are this many times too frequent, and chance cannot explain it.
_TOO_OFTEN, _BY_CHANCE = 3, 0.01


def fitted_users(reception: Reception) -> Users:
    """Return a user for each receiver, with the link that fits its log."""
    return Users(
        tuple(Group(_fitted_link(user), 1, user.name, user.sent) for user in reception.receivers)
    )


def _fitted_link(receiver: Receiver) -> Link:
    """Fit a link. It is bursty if the mean burst exceeds the 1 / (1 − loss) of chance alone.

    >>> _fitted_link(Receiver("a", 10, 5, np.array([0, 1, 5, 6, 7]))).label
    'epsilon = 0.5, burst = 2.5'
    >>> _fitted_link(Receiver("a", 6, 3, np.array([0, 2, 4]))).label
    'epsilon = 0.5'
    """
    sent, lost = receiver.sent, receiver.sent - receiver.received
    if (packets := receiver.packets) is None or not len(packets):
        return Link(lost / sent)
    at_ends = int(packets[0] > 0) + int(packets[-1] < sent - 1)
    runs = at_ends + int(np.count_nonzero(np.diff(packets) > 1))
    return Link(lost / sent, lost / runs if lost * receiver.received > runs * sent else None)


def bad_fit(reception: Reception) -> str | None:
    """Return a warning that names the worst receiver, if its link could hardly give its log.

    A log is cut into windows of 16 arrivals. For a fitted link, their losses are independent and
    have a known distribution, with which the worst windows are compared.
    """
    receivers, found = reception.receivers, []
    for receiver, group in zip(receivers, fitted_users(reception).groups, strict=True):
        if receiver.packets is not None and 0 < receiver.received < receiver.sent:
            losses = _losses_by_window(receiver.packets, receiver.sent)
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


def _losses_by_window(packets: Numbers, sent: int) -> Numbers:
    """Return the losses in each window, the heaviest first. The last window may be shorter."""
    ends = np.diff(packets[_ARRIVALS - 1 :: _ARRIVALS], prepend=-1) - _ARRIVALS
    rest = sent - len(packets) - ends.sum()
    return np.sort(np.append(ends, rest))[::-1]


def _too_heavy(losses: Numbers, link: Link, level: float) -> bool:
    """Test the heaviest window, the heaviest two, four, and so on."""
    ranks = [2**power for power in range(len(losses).bit_length())]
    for seen in ranks:
        expected = len(losses) * _at_least(int(losses[seen - 1]), link)
        # Chernoff's bound on seeing so many.
        log_chance = seen - expected + seen * math.log(max(expected, 1e-300) / seen)
        if seen > _TOO_OFTEN * expected and log_chance < math.log(level / len(ranks)):
            return True
    return False


def _at_least(lost: int, link: Link) -> float:
    """Return the probability of at least `lost` losses in a window.

    That happens if k bursts start, and fewer than k end within the first lost − 1 losses.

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
