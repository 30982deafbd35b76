"""Curves from the values of their axes: a scenario's grid, or the one curve of a command."""

import functools
import itertools
import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._errors import InputError
from .._model import Code, Curve, Matrix, Relays, Users
from . import values
from .codes import CODE_KEYS, read_codes
from .links import check_interleaved, make_link, read_burst
from .logs import Logs
from .losses import Losses, make_users, read_losses
from .schema import DEFAULTS, LIMITS


class Place(NamedTuple):
    """A value on each axis. It is None where the curve has none, and L where epsilon implies it."""

    code: str | Matrix
    q: int | None
    K: int
    density: float | None
    L: int | None
    epsilon: Losses
    burst: float | None
    coverage: float
    interleave: int
    relays: int
    relay_epsilon: float | None
    relay_burst: float | None
    relaying: str


@dataclass(frozen=True)
class Cell:
    curve: Curve
    place: Place

    @property
    def logs(self) -> Logs | None:
        """Those that can be replayed."""
        losses = self.place.epsilon
        return losses if isinstance(losses, Logs) and losses.replayable else None

    @property
    def subject(self) -> Hashable:
        """Equal for cells that have the same results. Other logs can fit the same links."""
        return (self.curve, self.logs) if self.logs else self.curve


# In the order of Place, after the code's.
_READERS: dict[str, Callable[[str, object], Any]] = {
    "L": values.whole_number,
    "epsilon": read_losses,
    "burst": read_burst,
    "coverage": values.coverage,
    "interleave": values.whole_number,
    "relays": values.whole_number,
    "relay_epsilon": values.probability,
    "relay_burst": read_burst,
    "relaying": values.choice,
}
CURVE_KEYS = (*CODE_KEYS, *_READERS)


def read_cell(given: Mapping[str, object]) -> Cell:
    """From one value for each key. None means that it was not given."""
    return read_grid({key: [given[key]] for key in CURVE_KEYS if given.get(key) is not None})[0]


def read_grid(given: Mapping[str, object], plotted: bool = False) -> tuple[Cell, ...]:
    """Each key has a value or a list. Those left out have their defaults."""
    codes, written = read_codes(given), DEFAULTS | dict(given)
    if "epsilon" not in given:
        raise InputError("epsilon is missing. Add it, for example `epsilon: 0.01`.")
    axes = {
        key: values.one_or_more(key, written[key], read) if key in written else (None,)
        for key, read in _READERS.items()
    }
    _check_relay_keys(given, any(axes["relays"]))
    _check_size(len(codes) * math.prod(map(len, axes.values())), given, plotted)

    cells, own_rates, users = [], 0, functools.cache(_users)
    for code, *others in itertools.product(codes, *axes.values()):
        at = Place._make([*_place_of(code), *others])
        audience = users(at.L, at.epsilon, at.burst, at.interleave)
        curve = Curve(code, audience, at.coverage, _relays(at))
        cells.append(Cell(curve, at))
        own_rates += own_rate_count(curve)
        check_own_rates(own_rates)
    return tuple(cells)


def _place_of(code: Code) -> tuple[object, ...]:
    return code.matrix or code.matrix_name or code.kind, code.q, code.K, code.density


def _users(L: int | None, losses: Losses, burst: float | None, interleave: int) -> Users:
    users = make_users(L, losses, burst).interleaved(interleave)
    for link in users.by_link if interleave > 1 else ():
        check_interleaved(link)
    return users


def _relays(at: Place) -> Relays | None:
    if not at.relays or at.relay_epsilon is None:
        return None
    link = make_link(at.relay_epsilon, at.relay_burst, "relay_burst", at.interleave)
    return Relays(at.relays, check_interleaved(link), at.relaying)


def _check_relay_keys(given: Mapping[str, object], any_relays: bool) -> None:
    if any_relays and "relay_epsilon" not in given:
        raise InputError("relay_epsilon is missing. Give the PER of the link into each relay.")
    for key in ("relay_epsilon", "relay_burst", "relaying"):
        if key in given and "relays" not in given:
            raise InputError(f"{key} is given, but relays is not. Say how many relays there are.")


def _check_size(count: int, given: Mapping[str, object], plotted: bool) -> None:
    sizes = {key: len(value) for key in CURVE_KEYS if isinstance(value := given.get(key), list)}
    product = " × ".join(f"{size} {key}" for key, size in sizes.items() if size > 1)
    grid = f"the grid has {count:,} curves ({product})"
    if count > LIMITS["curves"]:
        raise InputError(f"{grid}, past the limit of {LIMITS['curves']:,}. Use fewer values.")
    if plotted and count > (most := LIMITS["curves_per_figure"]):
        raise InputError(f"{grid}, but a figure holds {most}. Split it, or add `plot: false`.")


def own_rate_count(curve: Curve) -> int:
    unlike = len(curve.users.by_link) > 1
    return min(len(curve.users.groups), LIMITS["distinct_links"]) if unlike else 0


def check_own_rates(count: int) -> None:
    if count > LIMITS["own_rates"]:
        raise InputError(
            f"the curves hold over {LIMITS['own_rates']:,} separate PERs in all, which is the "
            "limit. Use a smaller L or fewer curves."
        )
