"""A users table from what each receiver got."""

import numpy as np

from .._model import Group, Link, Users
from .reception import Receiver, Reception


def user_rows(reception: Reception) -> list[dict[str, object]]:
    return [
        {
            "user": receiver.name,
            "sent": receiver.sent,
            "received": receiver.received,
            "loss": (link := _fitted_link(receiver)).epsilon,
            "burst": link.burst,
        }
        for receiver in reception.receivers
    ]


def fitted_users(reception: Reception) -> Users:
    """The users of the table that `user_rows` gives."""
    return Users(
        tuple(Group(_fitted_link(each), 1, each.name, each.sent) for each in reception.receivers)
    )


def _fitted_link(receiver: Receiver) -> Link:
    """With the mean run of losses as its burst, if above the 1 / (1 − loss) of independent ones.

    >>> _fitted_link(Receiver("a", 10, 5, np.array([0, 1, 5, 6, 7]))).label
    'epsilon = 0.5, burst = 2.5'
    >>> _fitted_link(Receiver("a", 6, 3, np.array([0, 2, 4]))).label
    'epsilon = 0.5'
    """
    sent, lost = receiver.sent, receiver.sent - receiver.received
    if receiver.packets is None:
        return Link(lost / sent)
    runs = int(np.count_nonzero(np.diff(receiver.packets, prepend=-1, append=sent) > 1))
    return Link(lost / sent, lost / runs if lost * receiver.received > runs * sent else None)
