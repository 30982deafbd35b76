"""Where delivery is certain or impossible, from the patterns of loss that can happen at all."""

import numpy as np

from ..._model import Curve, Link
from ..binomial import Floats
from ..links.chernoff import decisive


def cut_off(curve: Curve) -> bool:
    """Whether too many users receive nothing, however much is sent."""
    deaf_relay = curve.relays is not None and curve.relays.link.epsilon == 1
    return deaf_relay or curve.users.deaf > curve.may_fail


def certain_from(curve: Curve) -> float:
    """An N from which delivery cannot fail; it may be infinite."""
    if curve.relays and curve.relays.link.epsilon:
        return np.inf
    losing = np.array([_most_often(link, lost=True) for link in curve.users.by_link])
    if not curve.ideal:
        return decisive(curve, np.where(curve.systematic & (losing == 0), curve.K, np.inf))
    return decisive(curve, _packets_for(curve.K, 1 - losing))


def impossible_before(curve: Curve) -> float:
    """An N before which delivery cannot succeed; it may be infinite."""

    def first(links: list[Link]) -> Floats:
        arriving = np.array([_most_often(link, lost=False) for link in links])
        return _packets_for(curve.K - 1, arriving) + 1

    by_relays = first([curve.relays.link])[0] if curve.relays else 0
    return max(decisive(curve, first(list(curve.users.by_link))), by_relays)


def _packets_for(arrivals: int, share: Floats) -> Floats:
    return np.where(share > 0, arrivals / share.clip(0.5), np.inf)


def _most_often(link: Link, lost: bool) -> float:
    """Whether no packet, every second one at most, or every one can be lost, or else arrive."""
    if link.independent:
        return float(link.epsilon != (not lost))
    p, r, loss_bad, loss_good = link.chain
    leaving = [leave for leave, loss in ((p, loss_good), (r, loss_bad)) if loss != (not lost)]
    return 0.5 if leaving == [1] else 1.0
