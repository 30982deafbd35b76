"""Curves from the values of their axes: a scenario's grid, or the one curve of a command."""

import functools
import itertools
import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._errors import InputError
from .._model import Curve, Relays, Users
from . import limits, values
from .codes import read_codes
from .keys import CURVE_GROUPS, keys_in
from .links import check_interleaved, make_link
from .logs import Logs
from .losses import Losses, make_users, read_all_losses


@dataclass(frozen=True)
class Cell:
    """A curve, and its value on each axis of the grid as that was given. The value is None where
    the curve has none, and L is None where epsilon implies it."""

    curve: Curve
    axes: dict[str, Any] = field(hash=False)

    @property
    def losses(self) -> Losses:
        losses: Losses = self.axes["epsilon"]
        return losses

    @property
    def logs(self) -> Logs | None:
        """Those that can be replayed."""
        losses = self.losses
        return losses if isinstance(losses, Logs) and losses.replayable else None

    @property
    def counters_only(self) -> bool:
        """Whether its links were fitted to logs that cannot be replayed."""
        return isinstance(self.losses, Logs) and not self.losses.replayable

    @property
    def subject(self) -> Hashable:
        """Equal for cells that have the same results. Other logs can fit the same links."""
        return (self.curve, self.losses) if isinstance(self.losses, Logs) else self.curve


def read_cell(given: Mapping[str, object]) -> Cell:
    """From one value for each key. None means that it was not given."""
    keys = [key for key in keys_in(*CURVE_GROUPS) if given.get(key.name) is not None]
    for key in keys:
        if key.type.numeric and values.is_range(given[key.name]):
            key.read(given[key.name])  # refuses it, where a grid would take it
    return read_grid({key.name: [given[key.name]] for key in keys})[0]


def read_grid(given: Mapping[str, object], most_drawn: int | None = None) -> tuple[Cell, ...]:
    """Each key has a value, a list or a range. Those left out have their defaults."""
    codes = read_codes(given)
    axes = {
        key.name: read_all_losses(given) if key.name == "epsilon" else key.read_all(given)
        for key in keys_in("users", "relays")
    }
    _check_relay_keys(given, any(axes["relays"]))
    sizes = {"codes": len(codes)} | {name: len(found) for name, found in axes.items()}
    _check_size(sizes, most_drawn)

    cells, own_rates, users = [], 0, functools.cache(_users)
    for code, *others in itertools.product(codes, *axes.values()):
        at = dict(zip(axes, others, strict=True))
        audience = users(at["L"], at["epsilon"], at["burst"], at["interleave"])
        curve = Curve(code, audience, at["coverage"], _relays(at))
        cells.append(Cell(curve, _code_axes(curve) | at))
        own_rates += own_rate_count(curve)
        check_own_rates(own_rates)
    return tuple(cells)


def _code_axes(curve: Curve) -> dict[str, Any]:
    """A matrix or a function takes the place of the code's name."""
    axes = {key.name: key.column(curve) for key in keys_in("code") if key.column}
    name = axes.pop("matrix")
    return axes | {"code": curve.code.matrix or name or axes["code"]}


def _users(L: int | None, losses: Losses, burst: float | None, interleave: int) -> Users:
    users = make_users(L, losses, burst).interleaved(interleave)
    for link in users.by_link if interleave > 1 else ():
        check_interleaved(link)
    return users


def _relays(at: Mapping[str, Any]) -> Relays | None:
    if not at["relays"]:
        return None
    link = make_link(at["relay_epsilon"], at["relay_burst"], "relay_burst", at["interleave"])
    return Relays(at["relays"], check_interleaved(link), at["relaying"])


def _check_relay_keys(given: Mapping[str, object], any_relays: bool) -> None:
    if any_relays and "relay_epsilon" not in given:
        raise InputError(
            "relay_epsilon is missing. Give the erasure rate of the link into each relay."
        )
    for key in keys_in("relays"):
        if key.name in given and "relays" not in given:
            raise InputError(f"{key.name} is given, but relays is not. Say how many there are.")


def _check_size(sizes: Mapping[str, int], most_drawn: int | None) -> None:
    count = math.prod(sizes.values())
    product = " × ".join(f"{size} {key}" for key, size in sizes.items() if size > 1)
    grid = f"the grid has {count:,} curves ({product})"
    if count > limits.CURVES:
        raise InputError(f"{grid}, past the limit of {limits.CURVES:,}. Use fewer values.")
    if most_drawn and count > most_drawn:
        raise InputError(
            f"{grid}, but a figure holds {most_drawn:,}. Split it, or add `plot: false`."
        )


def own_rate_count(curve: Curve) -> int:
    unlike = len(curve.users.by_link) > 1
    return min(len(curve.users.groups), limits.DISTINCT_LINKS) if unlike else 0


def check_own_rates(count: int) -> None:
    if count > limits.OWN_RATES:
        raise InputError(
            f"the curves hold over {limits.OWN_RATES:,} separate erasure rates in all, which is "
            "the limit. Use a smaller L or fewer curves."
        )
