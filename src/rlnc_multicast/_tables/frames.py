"""Tables as DataFrames, for the workflow. The one-curve commands start faster without pandas."""

from collections.abc import Iterable, Iterator

import pandas as pd

from .._cells import as_cell
from .._model import Curve
from .rows import POINT_COLUMNS, Columns, point_columns

# Whole numbers stay whole beside nulls. Every other column holds floats.
_DTYPES = {
    **dict.fromkeys(["curve", "code", "bound", "matrix", "relaying"], "str"),
    **dict.fromkeys(["q", "K", "L", "N", "successes", "trials", "max_gap_N"], "Int64"),
    **dict.fromkeys(["interleave", "relays"], "Int64"),
    "epsilons": "object",
}
_CELLS_AT_ONCE = 500_000


def dtype(column: str) -> str:
    return _DTYPES.get(column, "float64")


def typed(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype({name: dtype(name) for name in table.columns})


def points_frame(curves: Iterable[tuple[Curve, Columns]]) -> pd.DataFrame:
    """The points table, from each curve's bounds and simulation."""
    table: dict[str, list[object]] = {name: [] for name in POINT_COLUMNS}
    for curve, columns in curves:
        for name, column in point_columns(curve, columns).items():
            table[name] += column
    return pd.DataFrame({name: pd.Series(table.pop(name), dtype=dtype(name)) for name in [*table]})


def in_pieces(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """A curve's rows share one list of PERs, which a file repeats, so write a few at a time."""
    cells = len(table.columns) + table.epsilons.map(lambda listed: len(listed or ())).astype(int)
    return (piece for _, piece in table.groupby(cells.cumsum() // _CELLS_AT_ONCE))


def csv_pieces(table: pd.DataFrame) -> Iterator[str]:
    """As `rows.as_csv`, for the tables that hold no text from users."""
    yield ",".join(table.columns) + "\n"
    for piece in in_pieces(table):
        spaced = piece.assign(epsilons=piece.epsilons.map(as_cell))
        yield spaced.to_csv(index=False, header=False, lineterminator="\n")
