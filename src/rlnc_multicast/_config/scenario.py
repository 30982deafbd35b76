"""A scenario: a named grid of curves, and how to draw it."""

import itertools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from .._errors import InputError, wrong
from .._model import Curve
from . import values
from .losses import Losses, check_simulated_users, make_curve, read_losses
from .schema import DEFAULTS, LIMITS

AXES = ("code", "q", "K", "L", "epsilon")

_SAFE_NAME = re.compile(r"[^\W_]([\w.-]*[\w-])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)
_MOST_NAME_BYTES = 100


@dataclass(frozen=True)
class Cell:
    """A curve and its place in the grid, as a value on each of AXES."""

    curve: Curve
    place: tuple[str, int, int, int | None, Losses]


@dataclass(frozen=True)
class Scenario:
    name: str
    cells: tuple[Cell, ...]
    max_overhead: int | None  # None is `auto`
    trials: int  # 0 when simulation is off
    targets: tuple[float, ...]
    plot: tuple[str, ...]  # empty for no figure
    show: tuple[str, ...]

    @property
    def curves(self) -> list[Curve]:
        return list(dict.fromkeys(cell.curve for cell in self.cells))


def read_scenario(name: str, entries: Mapping[str, object], trials: int) -> Scenario:
    _check_name(name)
    for key, example in (("K", "16"), ("epsilon", "0.01")):
        if key not in entries:
            raise InputError(f"{key} is missing. Add it, for example `{key}: {example}`.")
    given = DEFAULTS | {"trials": trials} | dict(entries)
    trials = values.whole_number("trials", given["trials"])
    simulate = values.boolean("simulate", given["simulate"])
    plot = _read_plot(given["plot"], simulate)
    scenario = Scenario(
        name,
        _read_grid(given, plotted=bool(plot)),
        values.max_overhead("max_overhead", given["max_overhead"]),
        trials if simulate else 0,
        values.one_or_more("target", given["target"], values.target) if "target" in given else (),
        plot,
        values.one_or_more("show", given["show"], values.choice),
    )
    if simulate:
        fix = "Add `simulate: false` to compute the bounds alone"
        check_simulated_users(max(curve.L for curve in scenario.curves), fix)
    any_systematic = any(curve.systematic for curve in scenario.curves)
    if any_systematic and scenario.show == ("common_packet_bound",):
        fix = "Add product_bound or bracket"
        raise wrong("show", given["show"], "does not exist for a systematic code", fix)
    return scenario


def _check_name(name: str) -> None:
    too_long = len(name.encode(errors="replace")) > _MOST_NAME_BYTES
    if too_long or not _SAFE_NAME.fullmatch(name) or _WINDOWS_DEVICE.fullmatch(name):
        fix = (
            f"Use up to {_MOST_NAME_BYTES} letters, digits, '_', '-' and '.', start with a letter "
            "or digit, and avoid Windows' device names"
        )
        raise wrong("the name", name, "is not a safe file name", fix)


def _read_plot(value: object, simulate: bool) -> tuple[str, ...]:
    if (wanted := values.truth(value)) is not None:
        return (DEFAULTS["plot"],) if wanted else ()
    views = values.one_or_more("plot", value, values.choice)
    if "error" in views and not simulate:
        raise wrong("plot", value, "needs a simulation", "Remove 'error' or `simulate: false`")
    return views


def _read_grid(given: Mapping[str, object], plotted: bool) -> tuple[Cell, ...]:
    code = values.one_or_more("code", given["code"], values.choice)
    q = values.one_or_more("q", given["q"], values.field_size)
    K = values.one_or_more("K", given["K"], values.whole_number)
    L = values.one_or_more("L", given["L"], values.whole_number) if "L" in given else (None,)
    epsilon = values.one_or_more("epsilon", given["epsilon"], read_losses)

    sizes = [len(axis) for axis in (code, q, K, L, epsilon)]
    shape = " × ".join(f"{size} {axis}" for size, axis in zip(sizes, AXES, strict=True) if size > 1)
    grid = f"the grid has {math.prod(sizes):,} curves ({shape})"
    if math.prod(sizes) > LIMITS["curves"]:
        raise InputError(f"{grid}, past the limit of {LIMITS['curves']:,}. Use fewer values.")
    if plotted and math.prod(sizes) > (most := LIMITS["curves_per_figure"]):
        raise InputError(f"{grid}, but a figure holds {most}. Split it, or add `plot: false`.")

    cells, own_rates = [], 0
    for place in itertools.product(code, q, K, L, epsilon):
        cells.append(Cell(make_curve(*place), place))
        own_rates += own_rate_count(cells[-1].curve)
        check_own_rates(own_rates)
    return tuple(cells)


def own_rate_count(curve: Curve) -> int:
    return len(curve.users.groups) if len(curve.users.by_link) > 1 else 0


def check_own_rates(count: int) -> None:
    if count > LIMITS["own_rates"]:
        raise InputError(
            f"the curves hold over {LIMITS['own_rates']:,} separate PERs in all, which is the "
            "limit. Use a smaller L or fewer curves."
        )
