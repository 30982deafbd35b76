"""Rows of results/users.csv."""

from .._model import Chain, Curve, Link
from .rows import Row

USER_COLUMNS = ("curve", "user", "count", "epsilon", "burst", *Chain._fields)


def user_rows(curve: Curve) -> list[Row]:
    """A row for each group, in the order given. A link given by its PER alone shows no chain."""
    return [
        {"curve": curve.name, "user": group.name, "count": group.count}
        | {"epsilon": group.link.epsilon, "burst": group.link.burst}
        | _chain(group.link)
        for group in curve.users.groups
    ]


def _chain(link: Link) -> Row:
    return dict.fromkeys(Chain._fields) if link.plain else link.chain_as_given._asdict()
