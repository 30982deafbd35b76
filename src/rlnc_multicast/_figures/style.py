"""The look of a figure: our Matplotlib settings, with a user's style on top."""

import io
import re
import warnings
from typing import Any

import matplotlib as mpl
import matplotlib.style
from cycler import cycler
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.textpath import text_to_path

from .._config.drawing import Style
from .._config.values import one_of
from .._errors import InputError, in_file, printable, shown

Settings = dict[Any, Any]
# The settings in force. Matplotlib's own type takes only a literal as a key.
RC: Settings = mpl.rcParams

MARKERS = "os^DPXv*ph<>"
# Paul Tol's high-contrast scheme comes first: safe for colour-blind readers, and distinct in grey.
_COLOURS = ["#004488", "#BB5566", "#DDAA33", "#000000", "#228833", "#AA3377", "#33BBEE"]
_CONTRASTING = 4

OUR_COLOURS: Settings = {"axes.prop_cycle": cycler(color=_COLOURS)}
_OURS: Settings = OUR_COLOURS | {
    "font.family": "STIXGeneral",  # ships with Matplotlib, and matches a journal's Times
    "mathtext.fontset": "stix",
    # The other sizes are relative, so that a style need only set this one.
    "font.size": 8.5,
    "axes.titlesize": "medium",
    "axes.titlepad": 6,
    "axes.formatter.useoffset": False,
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
    "figure.dpi": 150,
    "savefig.dpi": 300,
}
_RELATIVE_SIZES = {
    "figure.titlesize": 9 / 8.5,
    **dict.fromkeys(["legend.fontsize", "xtick.labelsize", "ytick.labelsize"], 8 / 8.5),
}
_FORMULA = re.compile(r"((?<!\\)\$.*?(?<!\\)\$)")
_BEFORE_COMMENT = re.compile(r'(?:[^#"]|"[^"]*")*')


class StyledFigure(Figure):
    """A figure that keeps its settings, since Matplotlib reads some only as it draws or saves."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._settings = _current_settings()

    def draw(self, renderer: RendererBase) -> None:
        with mpl.rc_context(self._settings):
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with mpl.rc_context(self._settings):
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        """A notebook would show a figure only once pyplot had been used."""
        self.savefig(picture := io.BytesIO(), format="png", dpi="figure")
        return picture.getvalue()


def _current_settings() -> Settings:
    # Reading the backend would choose one.
    return {key: RC[key] for key in RC if key != "backend"}


def figure_settings(style: Style | None) -> Settings:
    """All of Matplotlib's settings, whatever the user's own are at the time."""
    theirs = style_settings(style)
    font_size = (_OURS | theirs)["font.size"]
    sizes = {key: round(ratio * font_size, 1) for key, ratio in _RELATIVE_SIZES.items()}
    # Cropping would change the size.
    with mpl.style.context(["default", _OURS | sizes | theirs | {"savefig.bbox": None}]):
        return _current_settings()


def style_settings(style: Style | None) -> Settings:
    """Those that a user's style sets."""
    if style is None:
        return {}
    if style.text is not None:
        written = _parse(style.name, style.text)
    else:
        names = ["default", *(name for name in mpl.style.available if not name.startswith("_"))]
        name = one_of("figure style", style.name, names)
        written = dict.copy(mpl.style.library.get(name, mpl.rcParamsDefault))
    # A file may also hold settings that are no part of a style, which Matplotlib knows to ignore.
    with warnings.catch_warnings(record=True, action="always") as notes, mpl.style.context(written):
        ignored = " ".join(str(note.message) for note in notes)
    return {key: value for key, value in written.items() if repr(key) not in ignored}


def _parse(path: str, text: str) -> Settings:
    """Matplotlib's own reader would skip a wrong line, with no more than a note in its log."""
    settings = mpl.RcParams()
    for number, line in enumerate(text.splitlines(), 1):
        content = _BEFORE_COMMENT.findall(line)[0].strip()
        key, colon, value = (part.strip() for part in content.partition(":"))
        with in_file(path, number):
            if content and not (colon and key in RC):
                fix = "Write one of Matplotlib's rcParams on each line, such as `font.size: 9`"
                raise InputError(f"{shown(content)} is not a setting. {fix}.")
            try:
                settings.update({key: re.sub(r'^"(.*)"$', r"\1", value)} if content else {})
            except (ValueError, TypeError) as error:
                reason = printable(str(error).removeprefix(f"Key {key}: ").rstrip("."))
                hint = "Correct it" if value else "Put a colour that starts with # in double quotes"
                raise InputError(f"{key} is {shown(value)}: {reason}. {hint}.") from None
    return dict.copy(settings)


def palette() -> list[Any]:
    return list(RC["axes.prop_cycle"].by_key().get("color", [ink()]))


def ink(strength: float = 1) -> Any:
    """The colour of text, or a blend of that and the background."""
    text, paper = (mpl.colors.to_rgba(RC[k]) for k in ("text.color", "axes.facecolor"))
    paper = paper if paper[3] else (1, 1, 1, 1)
    return tuple(strength * a + (1 - strength) * b for a, b in zip(text[:3], paper, strict=False))


def colour_of(index: int, count: int) -> Any:
    """Up to four lines get contrasting colours; more get a scale that runs dark to light."""
    colours = palette()
    if count > _CONTRASTING and colours == _COLOURS:
        return mpl.colors.to_hex(mpl.colormaps["viridis"](0.85 * index / (count - 1)))
    return colours[index % len(colours)]


def missing_letters(label: str) -> list[str]:
    """Those that no font of the style has."""
    if not (rare := [c for c in "".join(_FORMULA.split(label)[::2]) if not c.isascii()]):
        return []
    fonts = [findfont(FontProperties(family=[name])) for name in RC["font.family"]]
    return [c for c in rare if not any(get_font(font).get_char_index(ord(c)) for font in fonts)]


def typeset(label: str) -> str:
    """A letter that the fonts lack is written as its code, so that names stay distinct."""
    for letter in missing_letters(label):
        label = label.replace(letter, f"<{ord(letter):X}>")
    return label


def words_of(label: str) -> list[str]:
    """A formula is never split.

    >>> words_of("Failure probability $1 - P$")
    ['Failure', 'probability', '$1 - P$']
    """
    return re.findall(r"(?:\\\$|\$.*?(?<!\\)\$|[^ ])+", label)


def font_inches(setting: str) -> float:
    """The size of the font that a setting such as `legend.fontsize` gives."""
    return FontProperties(size=RC[setting]).get_size_in_points() / 72


def text_inches(label: str, setting: str) -> float:
    """The width of a label. A formula counts as its letters, since laying it out is slow."""
    font = FontProperties(size=RC[setting])
    letters = re.sub(r"\\[a-zA-Z]+|[^ -~\n]", "n", re.sub(r"[${}^]", "", label))
    widths = (
        text_to_path.get_text_width_height_descent(line, font, ismath=False)[0]
        for line in letters.splitlines()
        if line
    )
    return 1.04 * max(widths, default=0) / 72
