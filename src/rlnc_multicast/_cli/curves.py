"""`bound`, `simulate`, `plan` and `tolerance`: one curve, printed."""

import re
from argparse import Namespace
from dataclasses import asdict

from .._config.columns import NEWER_KEYS, key_columns, keys_added_in
from .._config.grid import Cell
from .._config.logs import LOG_OPTIONS
from .._errors import InputError
from .._model import Curve
from .._queries import bound_rows, make_plan, make_tolerance, read_curve, simulation_rows
from .._tables.plans import PRINTED_COLUMNS, plan_row
from .._tables.rows import Row
from .formats import aligned, for_programs
from .logs import open_logs
from .sentences import describe, plan_in_words, tolerance_in_words


def bound(given: Namespace) -> str:
    curve = _cell(given).curve
    return _points(curve, bound_rows(curve, vars(given)), given.format)


def simulate(given: Namespace) -> str:
    curve = _cell(given).curve
    return _points(curve, simulation_rows(curve, vars(given)), given.format)


def plan(given: Namespace) -> str:
    cell = _cell(given)
    found = make_plan(cell, vars(given))
    if given.format == "table":
        return plan_in_words(cell, found)
    given.notes += filter(None, [found.rounding_note()])
    row = plan_row(found)
    return for_programs({name: row[name] for name in PRINTED_COLUMNS}, given.format)


def tolerance(given: Namespace) -> str:
    cell = read_curve(vars(given) | {"epsilon": 0.0})
    goal, answer = make_tolerance(cell, vars(given))
    if given.format == "table":
        return tolerance_in_words(cell.curve, goal, answer)
    keys = key_columns(cell.curve)  # but for its erasure rate and its name, which holds that rate
    asked = {name: keys[name] for name in ("code", "q", "K", "L", "burst", "coverage")}
    more = {name: keys[name] for name in keys_added_in(3)}
    more |= {"generations": goal.generations(keys["K"])} | {name: keys[name] for name in NEWER_KEYS}
    return for_programs(asked | asdict(answer) | more, given.format)


def _cell(given: Namespace) -> Cell:
    losses = given_losses(given)
    if isinstance(losses, list) and len(losses) == 1:
        losses = losses[0]
    return read_curve(vars(given) | {"epsilon": losses})


def given_losses(given: Namespace) -> object:
    """The value of `epsilon` that the flags stand for."""
    if given.logs is not None:
        return open_logs(given)
    for option in LOG_OPTIONS:
        if vars(given)[option] is not None:
            raise InputError(f"--{option} says how to read logs. Give --logs, or leave it out.")
    if given.gemodel is not None:
        return {"gemodel": given.gemodel}
    if given.epsilon_file is not None:
        return {"file": given.epsilon_file}
    return split_list(given.epsilon, fractional=True)


def split_list(arguments: list[str], fractional: bool) -> list[str]:
    """Commas separate values too, unless one could be inside a number. A range needs no quotes.

    >>> split_list(["0.01,0.2", "0,01"], fractional=True)
    ['0.01', '0.2', '0,01']
    >>> split_list(["4,8", "1,000", "2..8", "step", "2"], fractional=False)
    ['4', '8', '1,000', '2..8 step 2']
    """
    items = []
    for text in re.sub(r"\0(step|times)\0", r" \1 ", "\0".join(arguments)).split("\0"):
        pieces = text.rstrip(",").split(",")
        if fractional:
            inside = any(piece.isdigit() for piece in pieces[:-1])
        else:
            inside = bool(re.fullmatch(r"\d{1,3}(,\d{3})+", text))
        items += [text] if inside else pieces
    return items


def _points(curve: Curve, rows: list[Row], form: str) -> str:
    return f"{describe(curve)}\n{aligned(rows)}" if form == "table" else for_programs(rows, form)
