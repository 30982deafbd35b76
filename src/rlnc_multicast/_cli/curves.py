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
from .sentences import describe, drift_warning, plan_in_words, residual_note, tolerance_in_words


def bound(given: Namespace) -> str:
    curve = _cell(given).curve
    return _points(curve, bound_rows(curve, vars(given)), given, residual_note(curve))


def simulate(given: Namespace) -> str:
    curve = _cell(given).curve
    return _points(curve, simulation_rows(curve, vars(given)), given)


def plan(given: Namespace) -> str:
    cell = _cell(given)
    found = make_plan(cell, vars(given))
    if given.format == "table":
        return plan_in_words(cell, found)
    given.notes += filter(None, [found.rounding_note(), drift_warning(found)])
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


def _points(curve: Curve, rows: list[Row], given: Namespace, note: str | None = None) -> str:
    left_out = _rows_left_out(curve, rows, given)
    if given.format != "table":
        given.notes += filter(None, [left_out])
        return for_programs(rows, given.format)
    return "\n".join(filter(None, [describe(curve), aligned(rows), note, left_out]))


def _rows_left_out(curve: Curve, rows: list[Row], given: Namespace) -> str | None:
    """A fixed code may deliver nothing before its last rows, which the default can leave out."""
    length, last = curve.code.length, rows[-1]["N"]
    if not length or last == length or given.max_overhead is not None:
        return None
    return (
        f"This stops at N = {last:,}, but the matrix has {length:,} rows. "
        f"--max-overhead {length - curve.K} shows them all."
    )
