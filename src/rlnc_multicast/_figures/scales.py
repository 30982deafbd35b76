"""The vertical axis of curves, set from all those of a figure so that its panels compare."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from .series import SMALLEST_FAILURE, UNSEEN, Series
from .style import GREY

# A smaller failure probability may be zero on another processor.
_NOISE = 1e-14
_SMALLEST_RESIDUAL = 1e-15


class VerticalScale:
    def __init__(self, curves: list[Series]) -> None:
        def joined(*names: str) -> np.ndarray:
            return np.concatenate([series.points[name] for series in curves for name in names])

        failures = 1 - joined("upper_bound", "ci_low", "simulated")
        least = max(failures[failures > _NOISE].min(initial=0.1), SMALLEST_FAILURE)
        goals = [level for series in curves for level in series.levels("failure").values()]
        residuals = joined("residual")
        least_residual = max(residuals[residuals > 0].min(initial=0.1), _SMALLEST_RESIDUAL)
        asked = [level for series in curves for level in series.levels("residual").values()]
        self.bottom = {  # of each log axis
            "failure": float(min([least, *goals])) / 2,
            "residual": float(min([least_residual, *asked])) / 2,
        }
        # Such an error would flatten those of the tighter bounds.
        self._large_error = bool((joined("simulated") - joined("product_bound") > 0.1).any())

    def apply(self, axes: Axes, view: str, curves: list[Series]) -> None:
        """`curves` are the panel's own. A word explains a panel that shows no change."""
        if view == "error":
            if self._large_error:
                axes.set_yscale("symlog", linthresh=0.01, linscale=1)
                axes.yaxis.set_minor_locator(NullLocator())
            axes.axhline(0, color=GREY, linewidth=0.5, zorder=1)
            return
        if view == "delivery":
            axes.set_ylim(-0.03, 1.04)
        else:
            axes.set_yscale("log")
            axes.set_ylim(self.bottom[view], 2)
            axes.yaxis.set_minor_locator(NullLocator())
            if all((1 - series.points["lower_bound"] < _NOISE).all() for series in curves):
                _remark(axes, "$P$ = 1 throughout")
        if all(series.never_rises for series in curves):
            _remark(axes, f"$P$ < {UNSEEN} throughout")


def _remark(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.6, text, ha="center", transform=axes.transAxes)
