"""The view of each plan's efficiency, with each line's best."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from .panel import PLANNED
from .steps import Line, Steps, draw_line
from .style import BLACK

_TOO_LONG: dict[str, Any] = {"marker": "o", "ls": "none", "mfc": "none", "ms": 7, "mew": 0.5}


def draw(axes: Axes, all_steps: Steps, lines: list[Line]) -> None:
    known = all_steps.efficiency[~np.isnan(all_steps.efficiency)]
    least, most = (known.min(), known.max()) if len(known) else (0, 1)
    margin = max(0.07 * (most - least), 0.002)
    axes.set_ylim(least - margin, most + margin)
    axes.yaxis.set_major_formatter(PercentFormatter(xmax=1))
    for line in lines:
        steps, colour, _ = line
        draw_line(axes, line, steps.efficiency)
        long = steps[steps.too_long]
        axes.plot(long.x, long.efficiency, color=colour, **_TOO_LONG)
        if not np.isnan(steps.efficiency).all():
            best = steps[np.nanargmax(steps.efficiency)]
            axes.plot(best.x, best.efficiency, color=colour, mec=BLACK, zorder=4, **PLANNED)


def kinds(steps: Steps, ink: str) -> list[Artist]:
    entries: list[Artist] = [Line2D([], [], color=ink, label="the best of each line", **PLANNED)]
    if steps.too_long.any():
        label = "too long for Reed–Solomon over GF(256)"
        entries.append(Line2D([], [], color=ink, label=label, **_TOO_LONG))
    return entries
