"""`bound`, `simulate`, `plan` and `tolerance`: one curve, printed."""

from argparse import Namespace
from dataclasses import asdict

from .._config import values
from .._config.losses import Losses
from .._model import Curve
from .._queries import (
    bound_rows,
    make_plan,
    make_tolerance,
    read_curve,
    read_epsilon,
    simulation_rows,
)
from .._tables.rows import Row, curve_row, key_columns
from .formats import aligned, for_programs
from .words import describe, plan_in_words, tolerance_in_words


def bound(given: Namespace) -> str:
    curve = _curve(given, _losses(given))
    return _points(curve, bound_rows(curve, given.max_overhead), given.format)


def simulate(given: Namespace) -> str:
    curve = _curve(given, _losses(given))
    rows = simulation_rows(curve, given.max_overhead, given.trials, given.seed, given.cores)
    return _points(curve, rows, given.format)


def plan(given: Namespace) -> str:
    losses = _losses(given)
    curve = _curve(given, losses)
    answer = make_plan(curve, given.target, given.trials, given.seed, given.cores)
    if given.format != "table":
        return for_programs(curve_row(curve, asdict(answer)), given.format)
    trials = None if given.trials is None else values.whole_number("trials", given.trials)
    return plan_in_words(curve, losses, answer, trials)


def tolerance(given: Namespace) -> str:
    curve = _curve(given, 0.0)
    answer = make_tolerance(curve, given.N, given.target)
    if given.format == "table":
        return tolerance_in_words(curve, answer)
    keys = key_columns(curve)  # but for its PER and its name, which holds the PER
    asked = {name: keys[name] for name in ("code", "q", "K", "L", "burst", "coverage")}
    return for_programs(asked | asdict(answer), given.format)


def _curve(given: Namespace, losses: Losses) -> Curve:
    return read_curve(given.code, given.q, given.K, given.L, losses, given.burst, given.coverage)


def _losses(given: Namespace) -> Losses:
    if given.gemodel is not None:
        return read_epsilon({"gemodel": given.gemodel})
    if given.epsilon_file is not None:
        return read_epsilon({"file": given.epsilon_file})
    rates = [rate for text in given.epsilon for rate in _split_rates(text)]
    return read_epsilon(rates if rates[1:] else rates[0])


def _split_rates(text: str) -> list[str]:
    """Commas separate PERs, unless one could be a decimal comma.

    >>> _split_rates("0.01,0.2"), _split_rates("0,01")
    (['0.01', '0.2'], ['0,01'])
    """
    pieces = text.rstrip(",").split(",")
    return [text] if any(piece.isdigit() for piece in pieces[:-1]) else pieces


def _points(curve: Curve, rows: list[Row], form: str) -> str:
    return f"{describe(curve)}\n{aligned(rows)}" if form == "table" else for_programs(rows, form)
