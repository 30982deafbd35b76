"""A scenario: a named grid of curves, and how to draw it."""

import functools
import itertools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from .._errors import InputError, wrong
from .._model import MDS, Curve
from . import values
from .links import read_burst
from .losses import Losses, check_simulated, make_users, read_losses
from .schema import DEFAULTS, LIMITS

AXES = ("code", "q", "K", "L", "epsilon", "burst", "coverage")
_NUMERIC_AXES = ("epsilon", "L", "K", "burst", "coverage")

_SAFE_NAME = re.compile(r"[^\W_]([\w.-]*[\w-])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.I)
_MOST_NAME_BYTES = 100


@dataclass(frozen=True)
class Cell:
    """A curve and its place in the grid, as a value on each of AXES.

    q is None for an ideal code, L when epsilon implies it, and burst when none is given.
    """

    curve: Curve
    place: tuple[str, int | None, int, int | None, Losses, float | None, float]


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

    @property
    def swept(self) -> str | None:
        """The numeric axis with the most values, if any varies: a plan is drawn against it."""
        sizes = {}
        for axis in _NUMERIC_AXES:
            found = {cell.place[AXES.index(axis)] for cell in self.cells}
            if len(found) > 1 and all(isinstance(value, int | float | None) for value in found):
                sizes[axis] = len(found)
        return max(sizes, key=sizes.__getitem__, default=None)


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
        check_simulated(max(curve.K for curve in scenario.curves), fix)
    _check_show(scenario, given["show"])
    if "plan" in plot:
        _check_plan(scenario, given["plot"])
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


def _check_show(scenario: Scenario, written: object) -> None:
    """Every curve needs something to draw."""
    for curve in scenario.curves:
        lacks = [_why_no(bound, curve) for bound in scenario.show]
        if all(lacks):
            raise wrong("show", written, f"does not exist {lacks[0]}", "Add bracket")


def _why_no(bound: str, curve: Curve) -> str | None:
    if bound != "bracket" and curve.coverage < 1:
        return "for a coverage below 1"
    if bound != "common_packet_bound":
        return None
    if curve.systematic or curve.ideal:
        return f"for {'an ideal' if curve.ideal else 'a systematic'} code"
    if (most := LIMITS["common_packet_bound"]) < curve.K:
        return f"for a K above {most}"
    return None if curve.in_papers_model else "for bursty losses"


def _check_plan(scenario: Scenario, written: object) -> None:
    if not scenario.targets:
        raise wrong("plot", written, "needs a target", "Add one, for example `target: 0.999`")
    if scenario.swept is None:
        fix = f"Give a list of numbers for one of {', '.join(_NUMERIC_AXES)}"
        raise wrong("plot", written, "has no axis to draw the plans against", fix)


def _read_grid(given: Mapping[str, object], plotted: bool) -> tuple[Cell, ...]:
    code = values.one_or_more("code", given["code"], values.choice)
    q = values.one_or_more("q", given["q"], values.field_size)
    K = values.one_or_more("K", given["K"], values.whole_number)
    L = values.one_or_more("L", given["L"], values.whole_number) if "L" in given else (None,)
    epsilon = values.one_or_more("epsilon", given["epsilon"], read_losses)
    burst = values.one_or_more("burst", given["burst"], read_burst)
    coverage = values.one_or_more("coverage", given["coverage"], values.coverage)

    codes = [(kind, size) for kind in code for size in ((None,) if kind == MDS else q)]
    count = math.prod(map(len, (codes, K, L, epsilon, burst, coverage)))
    sizes = zip(map(len, (code, q, K, L, epsilon, burst, coverage)), AXES, strict=True)
    grid = f"the grid has {count:,} curves ({' × '.join(f'{n} {a}' for n, a in sizes if n > 1)})"
    if count > LIMITS["curves"]:
        raise InputError(f"{grid}, past the limit of {LIMITS['curves']:,}. Use fewer values.")
    if plotted and count > (most := LIMITS["curves_per_figure"]):
        raise InputError(f"{grid}, but a figure holds {most}. Split it, or add `plot: false`.")

    cells, own_rates, users = [], 0, functools.cache(make_users)
    audiences = itertools.product(L, epsilon, burst)
    for (kind, size), k, who, share in itertools.product(codes, K, audiences, coverage):
        curve = Curve(kind, size, k, users(*who), share)
        cells.append(Cell(curve, (kind, size, k, *who, share)))
        own_rates += own_rate_count(curve)
        check_own_rates(own_rates)
    return tuple(cells)


def own_rate_count(curve: Curve) -> int:
    unlike = len(curve.users.by_link) > 1
    return min(len(curve.users.groups), LIMITS["distinct_links"]) if unlike else 0


def check_own_rates(count: int) -> None:
    if count > LIMITS["own_rates"]:
        raise InputError(
            f"the curves hold over {LIMITS['own_rates']:,} separate PERs in all, which is the "
            "limit. Use a smaller L or fewer curves."
        )
