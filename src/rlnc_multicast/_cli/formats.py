"""Answers as aligned text, CSV or JSON."""

import json
import math

from .._config.columns import KEY_COLUMNS
from .._tables.rows import Row, as_csv


def aligned(rows: list[Row]) -> str:
    """Without the columns that describe the curve, or that do not apply to it."""
    names = [name for name in rows[0] if name not in KEY_COLUMNS and rows[0][name] is not None]
    return in_columns([names, *([_cell(row[name]) for name in names] for row in rows)])


def in_columns(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)


def _cell(value: float | None) -> str:
    """Rounding must not pass a probability off as 0 or 1.

    >>> [_cell(value) for value in (0.25, 3e-9, 1 - 3e-9, 7, None)]
    ['0.250000', '3.00e-09', '1 - 3.00e-09', '7', '']
    """
    if value is None:
        return ""
    if isinstance(value, int):
        return str(value)
    if 0 < value < 1e-4:
        return f"{value:.2e}"
    return f"1 - {1 - value:.2e}" if 0 < 1 - value < 1e-4 else f"{value:.6f}"


def for_programs(answer: Row | list[Row], form: str) -> str:
    """As "csv" or "json". JSON has no infinity, so that is null.

    >>> for_programs({"N": 7, "delay_upper": math.inf}, "json")
    '{"N": 7, "delay_upper": null}'
    """
    rows = answer if isinstance(answer, list) else [answer]
    if form == "csv":
        return as_csv(rows, list(rows[0])).removesuffix("\n")
    finite = [{key: None if v == math.inf else v for key, v in row.items()} for row in rows]
    return json.dumps(finite if isinstance(answer, list) else finite[0])
