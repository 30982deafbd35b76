"""A users table from what each receiver got."""

import numpy as np

from .numbers import Numbers
from .reception import Reception

_COLUMNS = ("user", "sent", "received", "loss", "burst")


def user_rows(reception: Reception) -> list[dict[str, object]]:
    sent = reception.sent
    rows: list[dict[str, object]] = []
    for name, packets in reception.received:
        row = name, sent, len(packets), (sent - len(packets)) / sent, _burst(packets, sent)
        rows.append(dict(zip(_COLUMNS, row, strict=True)))
    return rows


def _burst(packets: Numbers, sent: int) -> float | None:
    """The mean length of a run of losses, if it exceeds the 1 / (1 − loss) of independent ones.

    >>> _burst(np.array([0, 1, 5, 6, 7]), sent=10), _burst(np.array([0, 2, 4]), sent=6)
    (2.5, None)
    """
    lost = sent - len(packets)
    runs = int(np.count_nonzero(np.diff(packets, prepend=-1, append=sent) > 1))
    return lost / runs if lost * len(packets) > runs * sent else None
