"""Refuse a wrong style, formula or key of `labels` before any work starts.

That takes Matplotlib, which is slow to import, so only a figure that a user has changed brings it.
"""

import difflib
from collections.abc import Iterable

from .._bounds import BOUNDS
from .._config.scenario import Scenario
from .._errors import InputError, printable, shown, wrong
from .._views import VIEWS
from .captions import as_typed, cell_labels, goal_labels, label_key, plain, sent_label

# A top-level `labels` may rename these, whether or not any scenario draws them.
_ALWAYS_KNOWN = [*(name for name, bound in BOUNDS.items() if not bound.in_bracket), "simulation"]


def check_style_and_texts(scenario: Scenario) -> None:
    texts = _typed_texts(scenario)
    plain_ascii = all(text.isascii() and "$" not in text for _, text in texts)
    if scenario.drawing.plot and (scenario.drawing.figure.style or not plain_ascii):
        _check_with_matplotlib(scenario, texts)


def usable_label_keys(scenarios: Iterable[Scenario]) -> set[str]:
    """A key of `labels` need only suit one scenario that has it, as it may be a default for all."""
    usable = set(map(label_key, _ALWAYS_KNOWN))
    for scenario in scenarios:
        keys = {label_key(key) for key, _ in scenario.drawing.figure.labels}
        if keys - usable:
            usable |= keys & set(map(label_key, _entries(scenario)))
    return usable


def check_labels(scenario: Scenario, usable: set[str]) -> None:
    for key, _ in scenario.drawing.figure.labels if scenario.drawing.plot else ():
        if label_key(key) not in usable:
            entries = {label_key(entry): entry for entry in [*_entries(scenario), *_ALWAYS_KNOWN]}
            nearest = difflib.get_close_matches(label_key(key), entries, n=1, cutoff=0.5)
            guess = f"Did you mean {entries[nearest[0]]!r}? " if nearest else ""
            raise InputError(
                f"the key {shown(key)} of figure labels names no entry of the legend. {guess}Use "
                f"{', '.join(scenario.drawing.show)}, simulation, or an entry's text as drawn."
            )


def _typed_texts(scenario: Scenario) -> list[tuple[str, str]]:
    """Each text that may hold a formula, after the key that it was given for."""
    figure = scenario.drawing.figure
    texts = [("figure title", figure.title or ""), ("figure xlabel", figure.xlabel or "")]
    texts += [("figure ylabel", text) for text in figure.ylabel or ()]
    texts += [(f"the label of {bound.name}", bound.label) for bound in scenario.drawing.bounds]
    return texts + [(f"the label of {shown(key)}", text) for key, text in figure.labels]


def _check_with_matplotlib(scenario: Scenario, texts: list[tuple[str, str]]) -> None:
    import matplotlib as mpl
    from matplotlib.font_manager import FontProperties, findfont
    from matplotlib.mathtext import MathTextParser

    from .style import figure_settings, missing_letters

    style = scenario.drawing.figure.style
    with mpl.rc_context(figure_settings(style)):
        if style and mpl.rcParams["text.usetex"]:
            fix = "Remove that line; for TeX's own type, draw `formats: [csv]` with pgfplots"
            raise wrong("figure style", style.name, "sets text.usetex, and TeX is not run", fix)
        for family in mpl.rcParams["font.family"] if style else ():
            try:
                findfont(FontProperties(family=[family]), fallback_to_default=False)
            except ValueError:
                problem = f"sets font.family to {shown(family)}, and no such font is installed"
                fix = "Install it, or name another, such as DejaVu Serif"
                raise wrong("figure style", style and style.name, problem, fix) from None
        for key, text in texts:
            if missing := missing_letters(as_typed(text)):
                fix = "Set a font.family that has it, in a style file"
                raise wrong(key, text, f"has the letter {missing[0]!r} that the font lacks", fix)
            for line in as_typed(text).splitlines() if "$" in text else ():
                try:
                    MathTextParser("path").parse(line)
                except (ValueError, RecursionError) as error:
                    reason = str(error).rpartition("Exception: ")[2].partition("  (at char")[0]
                    problem = f"has a formula that mathtext cannot read ({printable(reason)})"
                    fix = r"Correct it, in single quotes; or write \$ for a dollar sign"
                    raise wrong(key, text, problem, fix) from None


def _entries(scenario: Scenario) -> list[str]:
    """Every name and label that the figure might show, which the results alone can narrow down."""
    from .section import painter_of

    drawing = scenario.drawing
    kinds = [kind for name in drawing.plot for kind in painter_of(VIEWS[name]).kinds(scenario)]
    labels = [*cell_labels(scenario), *cell_labels(scenario, drawing.swept)]
    labels += map(goal_labels, scenario.goals)
    texts = [kind.name for kind in kinds] + [kind.label for kind in kinds]
    texts += [text for found in labels for text in found.values()]
    texts += [sent_label(*sent) for sent in drawing.sent]
    return [plain(text) for text in dict.fromkeys(texts) if text]
