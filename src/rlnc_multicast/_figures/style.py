"""The look of every figure, independent of the user's own Matplotlib settings."""

from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.font_manager import findfont, get_font

from .labels import Markup

# Paul Tol's high-contrast scheme: safe for colour-blind readers, and distinct in grey.
BLUE, RED, YELLOW, BLACK = "#004488", "#BB5566", "#DDAA33", "#000000"
GREY = "#555555"
BAND_ALPHA = 0.28
MARKERS = "os^DPX"

_SETTINGS: dict[str, Any] = {
    "font.family": "STIXGeneral",  # ships with Matplotlib, and matches a journal's Times
    "mathtext.fontset": "stix",
    "font.size": 8.5,
    "axes.titlesize": 8.5,
    "axes.titlepad": 6,
    "figure.titlesize": 9,
    "legend.fontsize": 8,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.4,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.25,
    "pdf.fonttype": 42,
    "svg.hashsalt": "rlnc-multicast",
    "savefig.dpi": 300,
}

# No dates or version numbers, so that the bytes repeat.
METADATA: dict[str, dict[str, None]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
}


def _as_text(text: str) -> str:
    """A dollar sign would start a formula, and a letter that the font lacks gives a warning."""
    letters = get_font(findfont(_SETTINGS["font.family"])).get_charmap()
    return "".join(c if ord(c) in letters else "?" for c in text).replace("$", r"\$")


MATHTEXT = Markup("${}$".format, _as_text)


def journal_style() -> AbstractContextManager[None]:
    return mpl.style.context(["default", _SETTINGS])


def colour_and_marker(index: int, count: int) -> tuple[str, str]:
    """Up to four series get contrasting colours; more get a scale that runs dark to light."""
    index %= count
    if count <= 4:
        return (BLUE, RED, YELLOW, BLACK)[index], MARKERS[index]
    return mpl.colors.to_hex(mpl.colormaps["viridis"](0.85 * index / (count - 1))), MARKERS[index]
