"""The horizontal axis: the number of packets sent, or the values of a swept axis."""

from statistics import fmean

import numpy as np
from matplotlib.axes import Axes
from matplotlib.scale import LogitTransform, LogTransform
from matplotlib.ticker import Locator, LogLocator, MaxNLocator, NullLocator, StrMethodFormatter
from matplotlib.transforms import IdentityTransform, Transform
from numpy.typing import NDArray

from .._config.values import percent
from .series import SMALLEST_FAILURE, UNSEEN, Floats, Line
from .style import font_inches, ink

# A flat end of up to this many points is drawn, so a curve with few points is shown whole.
_FLAT_POINTS = 25
_MOST_TICKS = 12
_SCALES: dict[str, Transform] = {
    "linear": IdentityTransform(),
    "log": LogTransform(10),
    "logit": LogitTransform(),  # spreads 90%, 99% and 99.9% evenly
}


class PacketAxis:
    """Each panel shows the range of N in which its curves move."""

    title = "Packets sent, $N$"

    def __init__(self, follows_tails: bool) -> None:
        self.follows_tails = follows_tails

    def positions(self, x: Floats) -> Floats:
        return x

    def apart(self, x: Floats) -> NDArray[np.bool_]:
        return np.zeros(len(x), dtype=bool)

    def suits(self, lines: list[Line]) -> bool:
        """Whether the curves can share it, or it would squeeze them into steps."""
        if not (ranges := self._moving_ranges(lines)):
            return True
        start, stop = _span(ranges)
        return stop - start <= 10 * max(10, fmean(last - first for first, last in ranges))

    def apply(self, axes: Axes, lines: list[Line], inches: float) -> None:
        first, last = self._shown_range(lines)
        margin = max(0.5, 0.03 * (last - first))
        axes.set_xlim(first - margin, last + margin)
        per_inch = 3.5 if last < 100 else 2.4 if last < 1000 else 1.7
        count = max(1, round(per_inch * inches / (9 * font_inches("xtick.labelsize"))))
        ticks = MaxNLocator(count, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
        axes.xaxis.set_major_locator(ticks)
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))

    def _shown_range(self, lines: list[Line]) -> tuple[int, int]:
        marked = [N for line in lines for N in _marked(line)]
        first = min(int(line.x[0]) for line in lines)
        last = max([*(int(line.x[-1]) for line in lines), *marked])
        if not (ranges := self._moving_ranges(lines)):
            return first, last
        start, stop = _span(ranges)
        margin = 2 + round(0.08 * (stop - start))
        start, stop = start - margin, max([stop + margin, *marked])
        return (
            start if start - first > _FLAT_POINTS else first,
            stop if last - stop > _FLAT_POINTS else last,
        )

    def _moving_ranges(self, lines: list[Line]) -> list[tuple[int, int]]:
        return [self._moving_range(line) for line in lines if not line.never_rises]

    def _moving_range(self, line: Line) -> tuple[int, int]:
        N, marked = line.x, _marked(line)
        slowest = line[next(filter(line.has, ("lower_bound", "simulated", "upper_bound")))]
        # P may level off below 1, on a link that can stay bad for ever.
        top = np.nanmax(slowest)
        visible = max(SMALLEST_FAILURE, UNSEEN * (1 - top)) if self.follows_tails else UNSEEN
        first = int(N[np.argmax(line["upper_bound"] >= UNSEEN)])
        settled = int(N[np.argmax(top - slowest <= visible)])
        return min([first, *marked]), max([first, settled, *marked])


def _marked(line: Line) -> list[int]:
    """The N that a panel must show: the plans, and the end of the logs' curve."""
    return [*(plan.N for plan in line.planned.values() if plan.N), *map(int, line.replay["x"][-1:])]


def _span(ranges: list[tuple[int, int]]) -> tuple[int, int]:
    return min(first for first, _ in ranges), max(last for _, last in ranges)


class SweptAxis:
    """A value that the scale has no place for, such as `burst: none`, is set apart at one end."""

    def __init__(self, title: str, values: Floats, in_percent: bool = False) -> None:
        self.title, self.in_percent = title, in_percent
        numbers = np.unique(values[~np.isnan(values)])
        near_one = numbers[-1] <= 1 and np.median(numbers) > 0.5
        curved, edge = ("logit", 1) if near_one else ("log", 0)
        inner = numbers[numbers != edge]
        self.scale = curved if _calls_for(curved, inner) else "linear"
        self.numbers = numbers if self.scale == "linear" else inner

        # Each value that is apart goes a step beyond the others, at its own end.
        ends = self._along(self.numbers[[0, -1]])
        step = 0.2 * (ends[1] - ends[0]) or 1
        self._spots: dict[float | None, float] = {}
        self._dividers = []
        apart: list[float | None] = [edge] * (len(self.numbers) < len(numbers))
        for value in apart + [None] * bool(np.isnan(values).any()):
            side, direction = (1, step) if value == 1 else (0, -step)
            ends[side] += direction
            spot, divider = self._back(ends[side] - np.array([0, direction / 2]))
            self._spots[value] = spot
            self._dividers.append(divider)
        self._limits = ends + 0.05 * np.ptp(ends) * np.array([-1, 1])

    def positions(self, x: Floats) -> Floats:
        for value, spot in self._spots.items():
            x = np.where(np.isnan(x) if value is None else x == value, spot, x)
        return x

    def apart(self, x: Floats) -> NDArray[np.bool_]:
        return ~np.isin(x, self.numbers)

    def suits(self, lines: list[Line]) -> bool:
        return True

    def apply(self, axes: Axes, lines: list[Line], inches: float) -> None:
        axes.set_xscale(self.scale)
        axes.set_xlim(*self._back(self._limits))
        for numbers in self._tick_choices():
            ticks = dict(zip(numbers, self._texts(numbers), strict=True))
            for value, spot in self._spots.items():
                ticks[spot] = "none" if value is None else self._texts([value])[0]
            if self._fit(ticks, inches - 0.55):
                break
        axes.set_xticks(list(ticks), list(ticks.values()))
        axes.xaxis.set_minor_locator(NullLocator())
        for divider in self._dividers:
            axes.axvline(divider, color=ink(0.27), linewidth=0.6, linestyle=(0, (4, 2)))

    def _tick_choices(self) -> list[list[float]]:
        """The values themselves if they are few and fit; otherwise round numbers, ever fewer."""
        low, high = self.numbers[[0, -1]]
        whole = bool((self.numbers % 1 == 0).all())
        locators: dict[str, list[Locator]] = {
            "linear": [MaxNLocator(n, steps=[1, 2, 5, 10], integer=whole) for n in (8, 5, 3)],
            "log": [LogLocator(subs=(1, 2, 5), numticks=99), LogLocator(numticks=99)],
            "logit": [],
        }
        rounds = [np.asarray(locator.tick_values(low, high)) for locator in locators[self.scale]]
        left, right = self._back(self._along(np.array([low, high])) + self._slack())
        rounds = [ticks[(ticks >= left) & (ticks <= right)].round(15) + 0 for ticks in rounds]
        choices = [self.numbers, *(ticks for ticks in rounds if len(ticks) > 1)]
        choices += [choices[-1][::step] for step in range(2, len(choices[-1]) + 1)]
        return [ticks.tolist() for ticks in choices if len(ticks) <= _MOST_TICKS]

    def _slack(self) -> Floats:
        """A round number just outside the values still gets its tick."""
        slack = 0.04 * float(np.ptp(self._along(self.numbers[[0, -1]])))
        return np.array([-slack, slack])

    def _fit(self, ticks: dict[float, str], inches: float) -> bool:
        places = sorted(ticks)
        gaps = np.diff(self._along(np.array(places))) / np.ptp(self._limits) * inches
        letters = np.array([sum(c not in "$^{}" for c in ticks[place]) + 1.5 for place in places])
        widths = letters * font_inches("xtick.labelsize") / 2
        return bool((gaps >= (widths[1:] + widths[:-1]) / 2).all())

    def _texts(self, numbers: list[float]) -> list[str]:
        if self.in_percent:
            return list(map(percent, numbers))
        if self.scale == "log" and all(numbers):
            powers = np.log10(numbers)
            if np.allclose(powers, powers.round()) and abs(powers).max() > 3:
                return [f"$10^{{{round(power)}}}$" for power in powers]
        return [f"{number:,.10g}".replace("e-0", "e-") for number in numbers]

    def _along(self, values: Floats) -> Floats:
        return np.array(_SCALES[self.scale].transform(values[:, None])[:, 0])

    def _back(self, places: Floats) -> Floats:
        return _SCALES[self.scale].inverted().transform(places[:, None])[:, 0]


XAxis = PacketAxis | SweptAxis


def _calls_for(scale: str, numbers: Floats) -> bool:
    """Whether the numbers span a decade or so on that scale, and lie more evenly on it."""

    def unevenness(places: Floats) -> float:
        return float(((np.diff(places) / np.ptp(places)) ** 2).sum())

    if len(numbers) < 3 or numbers[0] <= 0:
        return False
    places = _SCALES[scale].transform(numbers[:, None])[:, 0]
    return bool(np.ptp(places) > 0.85 and unevenness(places) < unevenness(numbers))
