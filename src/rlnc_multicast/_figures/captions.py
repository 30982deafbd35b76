"""A scenario in words: the labels of its values, and its figure's caption.

In a label, a symbol stands between `$` signs, and a `$` of a user's own is escaped. Snakemake reads
the captions at every start, so this imports no Matplotlib.
"""

import re
from collections import Counter
from collections.abc import Iterable
from statistics import fmean
from typing import Any

from .._bounds import BRACKET
from .._config.drawing import PARAMETER, Appearance, coordinates
from .._config.keys import KEYS
from .._config.logs import Logs
from .._config.losses import Losses, Spread
from .._config.scenario import Scenario
from .._config.users_table import UsersTable
from .._config.values import BYTE_UNITS
from .._model import Goal, Link, Matrix, UserFunction
from .._views import VIEWS, Subject

# For each axis, the label of one value. It is empty where there is nothing to say.
Labels = dict[str, str]

_MOST_LISTED, _MOST_LISTED_TO_TELL_APART = 3, 6  # of users' erasure rates
_MOST_IN_CAPTION = 8  # of an axis's values
_LONGEST_NAME = 24


def plain(label: str) -> str:
    r"""
    >>> plain(r"$K$ = 5, 2 users of a\$.csv")
    'K = 5, 2 users of a$.csv'
    """
    return re.sub(r"(?<!\\)\$", "", label).replace(r"\$", "$")


def as_typed(text: str) -> str:
    r"""The label for a text in which a user may write formulas. An odd `$` starts none.

    >>> print(as_typed("$P_L$"), as_typed("for $5"))
    $P_L$ for \$5
    """
    signs = re.compile(r"(?<!\\)\$")
    return signs.sub(r"\\$", text) if len(signs.findall(text)) % 2 else text


def label_key(text: str) -> str:
    """What counts of a key of `labels`, and of the entry that it names.

    >>> label_key("$ε$ = 0.1") == label_key("Epsilon=0.1")
    True
    """
    return re.sub(r"[\s_$\\]", "", text).replace("ε", "epsilon").casefold()


def renamed(figure: Appearance, label: str, name: str = "") -> str | None:
    """What `labels` puts in place of a label, which may also have a name. None is no change."""
    texts = {label_key(key): text for key, text in figure.labels}
    keys = (label_key(key) for key in (name, label) if key)
    return next((as_typed(texts[key]) for key in keys if key in texts), None)


def axis_title(scenario: Scenario, axis: str) -> str:
    if axis.startswith(PARAMETER):
        return _name(axis.removeprefix(PARAMETER))
    if axis == "message" and scenario.goals[0].packet_bytes:
        return "Message, in bytes"
    return KEYS[axis].title or axis.capitalize()


def cell_labels(scenario: Scenario, swept: str | None = None) -> list[Labels]:
    """Those of each cell, on every axis but the swept one. Distinct values get distinct labels."""
    places = [coordinates(cell) for cell in scenario.cells]
    labels: list[Labels] = [{} for _ in places]
    for axis in dict.fromkeys(axis for place in places for axis in place if axis != swept):
        if axis == "relaying" and not any(curve.relays for curve in scenario.curves):
            continue
        names = _value_labels(axis, [place[axis] for place in places if axis in place])
        # If some code does not have the axis, each code and value together make one value.
        joins = "code" if any(axis not in place for place in places) else axis
        for place, found in zip(places, labels, strict=True):
            if axis in place:
                found[joins] = ", ".join(filter(None, (found.get(joins), names[place[axis]])))
    return labels


def goal_labels(goal: Goal) -> Labels:
    message, size = goal.message, goal.message and goal.message.size
    length = _in_bytes(size) if size else message and f"{message.packets:,}-packet"
    labels = {axis: KEYS[axis].label_of(value) for axis, value in vars(goal).items()}
    return labels | {"message": f"{length} message" if length else ""}


def sent_label(key: str, value: int) -> str:
    return f"$N$ = {'$K$ + ' * (key == 'overhead')}{value:,}"


def _in_bytes(size: int) -> str:
    """
    >>> _in_bytes(10**8), _in_bytes(2**20), _in_bytes(1234)
    ('100 MB', '1 MiB', '1,234 B')
    """
    unit = max(
        (unit for unit in BYTE_UNITS if size % BYTE_UNITS[unit] == 0), key=BYTE_UNITS.__getitem__
    )
    return f"{size // BYTE_UNITS[unit]:,} {unit}"


def _value_labels(axis: str, values: list[Any]) -> dict[Any, str]:
    """Labels that would be the same get more detail, and failing that their place in the list."""
    labels = {value: _label(axis, value) for value in dict.fromkeys(values)}
    if axis in KEYS and list(labels.values()) == [KEYS[axis].default_label]:
        return dict.fromkeys(labels, "")  # the default alone goes without saying
    uses = Counter(labels.values())
    for value, label in labels.items():
        if uses[label] > 1 and axis == "epsilon":
            labels[value] = _losses(value, in_detail=True)
    uses = Counter(labels.values())
    return {
        value: f"{label} (no. {number})" if uses[label] > 1 else label
        for number, (value, label) in enumerate(labels.items(), 1)
    }


def _label(axis: str, value: Any) -> str:
    if axis.startswith(PARAMETER):
        return f"{_name(axis.removeprefix(PARAMETER))} = {_name(str(value))}"
    if isinstance(value, Matrix | UserFunction):
        return _name(value.name)
    return _losses(value) if axis == "epsilon" else KEYS[axis].label_of(value)


def _losses(losses: Losses, in_detail: bool = False) -> str:
    if isinstance(losses, UsersTable | Logs):
        name = losses.path if in_detail and isinstance(losses, UsersTable) else losses.name
        return f"{losses.L:,} user{'s' * (losses.L > 1)} of {_name(name)}"
    if isinstance(losses, Link):
        return losses.label
    if isinstance(losses, Spread):
        return f"$ε$ from {losses.first:.10g} to {losses.last:.10g}"
    if not isinstance(losses, tuple):
        return KEYS["epsilon"].label_of(losses)
    if len(losses) <= (_MOST_LISTED_TO_TELL_APART if in_detail else _MOST_LISTED):
        return f"$ε$ = ({', '.join(f'{rate:.10g}' for rate in losses)})"
    mean = f", mean {fmean(losses):.4g}" * in_detail
    return f"{len(losses):,} users, $ε$ in [{min(losses):.10g}, {max(losses):.10g}]{mean}"


def _name(name: str) -> str:
    """A name that a user chose, such as a file's, as a short text with no formula."""
    name = "".join(letter if letter.isprintable() else "?" for letter in name)
    if len(name) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME // 2 - 1]}…{name[-_LONGEST_NAME // 2 :]}"
    return name.replace("$", r"\$")


def description(scenario: Scenario) -> str:
    """What the figure shows, as plain text."""
    drawing, subject = scenario.drawing, Subject(scenario.curves, scenario.goals, True)
    views = [VIEWS[name] for name in drawing.plot]
    swept = plain(axis_title(scenario, drawing.swept)) if drawing.swept else ""
    sentences = []
    if shown := [view.caption(subject) for view in views if not view.of_plans]:
        sent = " or ".join(plain(sent_label(*fixed)) for fixed in drawing.sent)
        against = f"{swept}, at {sent}" if sent else "The number of packets sent"
        sentences.append(f"Horizontal axis: {_in_sentence(against)}")
        sentences.append(f"Vertical axis: {', and '.join(shown)}")
        if any(view.shows_bounds for view in views):
            sentences.append(f"Lines: {'; '.join(_bound_names(scenario))}")
            sentences += ["Markers: simulation, with 95% intervals"] if scenario.trials else []
        if any(cell.logs for cell in scenario.cells):
            sentences.append("Dotted: the same, replayed on the logs")
    if shown := [view.caption(subject) for view in views if view.of_plans]:
        sentences.append(f"Horizontal axis of the plans: {_in_sentence(swept)}")
        sentences.append(f"Vertical axis: {', and '.join(shown)}")
        if any(isinstance(cell.losses, Logs) for cell in scenario.cells):
            sentences.append("A plan from logs includes a margin for their length")
    labels = cell_labels(scenario)
    grid = (_listed(found[axis] for found in labels) for axis in labels[0])
    return ". ".join([*sentences, f"Curves: {'; '.join(filter(None, grid))}"]) + "."


def caption(scenario: Scenario) -> str:
    """The description in reStructuredText, for Snakemake's report."""
    escaped = re.sub(r"[\\*`_|:@\[\]]", r"\\\g<0>", description(scenario))
    # The report also embeds this source in a script. An escaped space vanishes, yet breaks a tag.
    return escaped.replace("<", "<\\ ")


def _bound_names(scenario: Scenario) -> list[str]:
    """As the legend has them, on one line."""
    drawing = scenario.drawing
    labels = {bound.name: as_typed(bound.label_for(scenario.curves)) for bound in drawing.bounds}
    labels[BRACKET] = "proven bracket"
    texts = (renamed(drawing.figure, labels[name], name) or labels[name] for name in drawing.show)
    return [" ".join(plain(text).split()) for text in texts]


def _in_sentence(title: str) -> str:
    return title[:1].lower() + title[1:]


def _listed(labels: Iterable[str]) -> str:
    texts = [plain(label) for label in dict.fromkeys(labels) if label]
    if len(texts) > _MOST_IN_CAPTION:
        texts = [*texts[:2], "…", f"{texts[-1]} ({len(texts):,} values)"]
    return (" | " if any(", " in text for text in texts) else ", ").join(texts)
