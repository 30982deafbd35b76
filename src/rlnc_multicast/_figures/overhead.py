"""The view of the overhead that each plan needs."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, NullLocator

from .steps import BY_BASIS, Line, Steps, draw_line
from .style import BAND_ALPHA

_UNREACHABLE: dict[str, Any] = {"marker": "x", "linestyle": "none", "markersize": 4.5, "mew": 1.1}
# A log axis takes over when the overheads differ by this factor.
_WIDE_RATIO = 30
_CROSS_HEIGHT = 0.05  # of a panel


def draw(axes: Axes, all_steps: Steps, lines: list[Line], most_lines: int) -> None:
    _scale(axes, all_steps, most_lines)
    for number, line in enumerate(lines):
        steps, colour, marker = line
        draw_line(axes, line, steps.overhead)
        _draw_range(axes, steps, colour)
        style = BY_BASIS["simulation"]
        axes.plot(steps.x, steps.simulated, color=colour, marker=marker, zorder=2.5, **style)
        # Each line's crosses have a height of their own, so that none hides another.
        missed = steps.x[np.isnan(steps.overhead)]
        heights = np.full(len(missed), 1 - (number + 0.8) * _CROSS_HEIGHT)
        along = axes.get_xaxis_transform()
        axes.plot(missed, heights, color=colour, transform=along, **_UNREACHABLE)


def kinds(steps: Steps, ink: str, in_full: bool) -> list[Artist]:
    """What the markers rest on, and with `in_full` the marks of this view alone."""

    def marker(basis: str, label: str) -> Line2D:
        return Line2D([], [], color=ink, marker="o", label=label, **BY_BASIS[basis])

    entries: list[Artist] = []
    if len(proven := steps[steps.basis == "proof"]):
        is_open = (~np.isnan(proven.at_least) & (proven.at_least != proven.overhead)).any()
        entries.append(
            marker("proof", "proven to suffice" if is_open or not in_full else "proven minimum")
        )
        if is_open and in_full:
            entries.append(Patch(fc=(ink, BAND_ALPHA), label="range of the true minimum"))
    if "replay" in steps.basis:
        entries.append(marker("replay", "needed on the logs"))
    if "simulation" in steps.basis or (in_full and not np.isnan(steps.simulated).all()):
        entries.append(marker("simulation", "suffices in simulation"))
    if in_full and (missed := np.isnan(steps.overhead)).any():
        label = "unreachable" if np.isnan(steps.at_least[missed]).all() else "no $N$ is proven"
        entries.append(Line2D([], [], color=ink, label=label, **_UNREACHABLE))
    return entries


def _scale(axes: Axes, steps: Steps, lines: int) -> None:
    """From all the steps of the figure, so that its panels compare."""
    overheads = np.array([steps.overhead, steps.at_least])
    known = overheads[~np.isnan(overheads)]
    most = known.max(initial=1)
    least = known.min(initial=most)
    # The crosses have no height, so they get a strip of their own above the scale.
    strip = (lines + 0.6) * _CROSS_HEIGHT if np.isnan(overheads).any() else 0
    room = 1.06 / (1 - strip) - 1
    if most < _WIDE_RATIO * max(least, 1) or np.median(known) > most / 5:
        ticks = np.asarray(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]).tick_values(0, most))
        limits = -0.03 * most, most * (1 + room)
    else:
        # This scale is logarithmic from 1 on, and still has a place for 0.
        axes.set_yscale("symlog", linthresh=1, linscale=0.3)
        ratio = most / max(least, 0.5)
        ticks = np.append(0, np.outer(10 ** np.arange(5), (1, 2, 5) if ratio < 1500 else 1))
        limits = least / ratio**0.06 if least else -0.2, most * ratio**room
    ticks = ticks[ticks <= 1.05 * most]
    axes.set_yticks(ticks, [f"{tick:,.0f}" for tick in ticks])
    axes.set_ylim(limits)
    axes.yaxis.set_minor_locator(NullLocator())
    if strip:
        axes.fill_between([0, 1], 1 - strip, 1, transform=axes.transAxes, color="#efefef", lw=0)


def _draw_range(axes: Axes, steps: Steps, colour: str) -> None:
    """In which a proof leaves the true minimum."""
    at_least = np.where(steps.basis == "proof", steps.at_least, np.nan)
    joined = ~steps.apart
    band = steps.x[joined], at_least[joined], steps.overhead[joined]
    axes.fill_between(*band, color=colour, alpha=BAND_ALPHA, linewidth=0)
    # A point with no neighbour in the band shows its range as a bar, to the top if it has no N.
    in_band = joined & ~np.isnan(steps.overhead + at_least)
    alone = ~(in_band & (np.r_[False, in_band[:-1]] | np.r_[in_band[1:], False]))
    tops = np.where(np.isnan(steps.overhead), axes.get_ylim()[1], steps.overhead)
    axes.vlines(steps.x[alone], at_least[alone], tops[alone], colors=colour, alpha=BAND_ALPHA, lw=4)
