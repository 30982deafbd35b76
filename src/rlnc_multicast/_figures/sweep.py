"""The horizontal axis of a plan: the values of the scenario's swept axis."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.scale import LogitTransform, LogTransform
from matplotlib.ticker import Locator, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import IdentityTransform, Transform

from .labels import percent
from .series import Floats

_NAMES = {
    "epsilon": "Packet erasure rate, $ε$",
    "L": "Users, $L$",
    "K": "Source packets, $K$",
    "burst": "Mean burst, in packets",
    "coverage": "Coverage",
    "interleave": "Generations interleaved",
    "density": "Density",
    "relays": "Relays",
    "relay_epsilon": "Packet erasure rate into each relay",
    "relay_burst": "Mean burst into each relay, in packets",
    "message": "Message, in source packets",
    "packet_bytes": "Payload of a packet, in bytes",
}
_SCALES: dict[str, Transform] = {
    "linear": IdentityTransform(),
    "log": LogTransform(10),
    "logit": LogitTransform(),  # spreads 90%, 99% and 99.9% evenly
}
_CHARACTER_INCHES = 0.056


class Sweep:
    """A value that the scale has no place for, such as `burst: none`, is set apart at one end."""

    def __init__(self, axis: str, values: set[float | None]) -> None:
        self.axis, self.name = axis, _NAMES[axis]
        numbers = np.array(sorted(value for value in values if value is not None), dtype=float)
        curved = "logit" if axis == "coverage" else "log"
        inner = numbers[numbers != (1 if axis == "coverage" else 0)]
        self.scale = curved if _calls_for(curved, inner) else "linear"
        self.numbers = numbers if self.scale == "linear" else inner
        self.apart = values - set(self.numbers.tolist())

        ends = self._along(self.numbers[[0, -1]])
        gap = 0.2 * (ends[1] - ends[0]) or 1
        spot = ends[1] + gap if axis == "coverage" else ends[0] - gap
        self._spot = float(self._back(np.array([spot]))[0])
        low, high = (min(ends[0], spot), max(ends[1], spot)) if self.apart else ends
        self._limits = np.array([low, high]) + 0.05 * (high - low) * np.array([-1, 1])

    def position(self, value: float | None) -> float:
        return self._spot if value is None or value in self.apart else value

    def apply(self, axes: Axes, inches: float) -> None:
        axes.set_xscale(self.scale)
        axes.set_xlim(*self._back(self._limits))
        for numbers in self._tick_choices():
            ticks = {self.position(value): self._text(value) for value in [*numbers, *self.apart]}
            if self._fit(ticks, inches - 0.55):
                break
        axes.set_xticks(list(ticks), list(ticks.values()))
        axes.xaxis.set_minor_locator(NullLocator())
        if self.apart:
            edge = self.numbers[-1 if self.axis == "coverage" else 0]
            between = self._back(self._along(np.array([edge, self._spot])).mean(keepdims=True))
            axes.axvline(between[0], color="#bbbbbb", linewidth=0.6, linestyle=(0, (4, 2)))

    def _tick_choices(self) -> list[list[float]]:
        """The values themselves if they fit; otherwise round numbers, ever fewer."""
        low, high = self.numbers[[0, -1]]
        whole = self.axis in ("K", "L", "interleave", "relays", "message", "packet_bytes")
        locators: dict[str, list[Locator]] = {
            "linear": [MaxNLocator(n, steps=[1, 2, 5, 10], integer=whole) for n in (8, 5, 3)],
            "log": [LogLocator(subs=(1, 2, 5), numticks=99), LogLocator(numticks=99)],
            "logit": [],
        }
        rounds = [np.asarray(locator.tick_values(low, high)) for locator in locators[self.scale]]
        rounds = [ticks[(ticks > 0.999 * low) & (ticks < 1.001 * high)] for ticks in rounds]
        choices = [self.numbers, *(ticks for ticks in rounds if len(ticks) > 1)]
        fewer = (choices[-1][::step] for step in range(2, len(choices[-1]) + 1))
        return [ticks.tolist() for ticks in (*choices, *fewer)]

    def _fit(self, ticks: dict[float, str], inches: float) -> bool:
        places = sorted(ticks)
        gaps = np.diff(self._along(np.array(places))) / np.ptp(self._limits) * inches
        halves = np.array([len(ticks[place].strip("$")) + 1.5 for place in places]) / 2
        return bool((gaps >= _CHARACTER_INCHES * (halves[1:] + halves[:-1])).all())

    def _text(self, value: float | None) -> str:
        if value is None:
            return "none"
        if self.axis == "coverage":
            return percent(value)
        power = round(np.log10(value or 1))
        if self.scale == "log" and abs(power) > 3 and np.isclose(value, 10.0**power, atol=0):
            return f"$10^{{{power}}}$"
        return f"{value:,.10g}"

    def _along(self, values: Floats) -> Floats:
        return _SCALES[self.scale].transform(values[:, None])[:, 0]

    def _back(self, places: Floats) -> Floats:
        return _SCALES[self.scale].inverted().transform(places[:, None])[:, 0]


def _calls_for(scale: str, numbers: Floats) -> bool:
    """Whether the numbers span a decade or so on that scale, and lie more evenly on it."""

    def unevenness(places: Floats) -> float:
        return float(((np.diff(places) / np.ptp(places)) ** 2).sum())

    if len(numbers) < 3:
        return False
    places = _SCALES[scale].transform(numbers[:, None])[:, 0]
    return bool(np.ptp(places) > 0.85 and unevenness(places) < unevenness(numbers))
