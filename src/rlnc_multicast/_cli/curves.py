"""`bound`, `simulate` and `plan`: one curve, printed."""

import json
import math
from argparse import Namespace
from dataclasses import asdict

from .._model import Curve
from .._queries import bound_rows, make_plan, read_curve, simulation_rows
from .._tables.rows import KEY_COLUMNS, Row, as_csv, key_columns
from .._theory.planner import Plan


def answer(given: Namespace) -> str:
    rates = [rate for text in given.epsilon for rate in _split_rates(text)]
    curve = read_curve(given.code, given.q, given.K, given.L, rates if rates[1:] else rates[0])
    if given.command == "plan":
        plan = make_plan(curve, given.target)
        rows = [key_columns(curve) | asdict(plan)]
        if given.format == "table":
            return _in_words(curve, plan)
        if given.format == "json":
            return json.dumps(rows[0])
    elif given.command == "bound":
        rows = bound_rows(curve, given.max_overhead)
    else:
        rows = simulation_rows(curve, given.max_overhead, given.trials, given.seed, given.cores)
    if given.format == "table":
        return _table(curve, rows)
    return json.dumps(rows) if given.format == "json" else as_csv(rows, list(rows[0])).rstrip("\n")


def _split_rates(text: str) -> list[str]:
    """Commas separate PERs, unless one could be a decimal comma.

    >>> _split_rates("0.01,0.2"), _split_rates("0,01")
    (['0.01', '0.2'], ['0,01'])
    """
    pieces = text.rstrip(",").split(",")
    return [text] if any(piece.isdigit() for piece in pieces[:-1]) else pieces


def _describe(curve: Curve) -> str:
    return f"{curve.code} code, q = {curve.q}, K = {curve.K}, L = {curve.L:,}, {curve.users.label}"


def _table(curve: Curve, rows: list[Row]) -> str:
    names = [name for name in rows[0] if name not in KEY_COLUMNS and rows[0][name] is not None]
    columns = [[name, *(_cell(row[name]) for row in rows)] for name in names]
    padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    return "\n".join([_describe(curve), *map("  ".join, zip(*padded, strict=True))])


def _cell(value: float) -> str:
    """Rounding must not pass a probability off as 0 or 1.

    >>> [_cell(value) for value in (0.25, 3e-9, 1 - 3e-9, 7)]
    ['0.250000', '3.00e-09', '1 - 3.00e-09', '7']
    """
    if isinstance(value, int):
        return str(value)
    if 0 < value < 1e-4:
        return f"{value:.2e}"
    return f"1 - {1 - value:.2e}" if 0 < 1 - value < 1e-4 else f"{value:.6f}"


def _in_words(curve: Curve, plan: Plan) -> str:
    lines = [
        _describe(curve),
        f"Send N = {plan.N} packets: all users decode with probability at least {plan.target}.",
        f"The overhead is {plan.overhead} ({plan.overhead / curve.K:.0%} of K).",
        f"Fewer than {plan.N_at_least} provably cannot reach the target"
        + (", so this is the minimum." if plan.N_at_least == plan.N else "."),
    ]
    if plan.N_at_least < plan.N:
        lines.append("`rlnc-multicast simulate` can tell whether an N in between is enough.")
    demand = "an N past the limit" if plan.N_product is None else plan.N_product
    # Rounded outwards, as these are bounds.
    low = math.floor(round(plan.delay_lower * 100, 6)) / 100
    high = math.ceil(round(plan.delay_upper * 100, 6)) / 100
    return "\n".join(
        [
            *lines,
            f"The usual product bound would demand {demand}.",
            f"Sending until everyone decodes takes {low:.2f} to {high:.2f} packets on average.",
        ]
    )
