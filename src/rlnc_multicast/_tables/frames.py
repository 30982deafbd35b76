"""Tables as DataFrames, and their stored forms. The one-curve commands start faster without."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from .. import __version__
from .._bounds import BOUNDS
from .._cells import as_cell
from .._config.columns import FORMAT_VERSION, POINT_COLUMNS, key_columns, keys_added_in
from .._config.keys import KEYS
from .._errors import InputError
from .._model import Curve, IdealCode, Link, Users
from .plans import PLAN_COLUMNS
from .rows import Columns, Row, point_columns

# Whole numbers stay whole beside nulls. Every other column holds floats.
_DTYPES = {
    **{name: key.type.dtype for name, key in KEYS.items() if key.column},
    **dict.fromkeys(["curve", "bound"], "str"),
    **dict.fromkeys(["N", "successes", "trials", "max_gap_N", "contradicted_at"], "Int64"),
    "epsilons": "object",
}
# Not for the points, where a user's bound may have one of these names.
_PLAN_DTYPES = {
    **dict.fromkeys(["scenario", "note", "basis", "logs"], "str"),
    **dict.fromkeys([name for name in PLAN_COLUMNS if name.startswith("N_")], "Int64"),
    **dict.fromkeys(["overhead", "margin", "trials_needed", "generations", "total"], "Int64"),
    **dict.fromkeys(["message", "packet_bytes"], "Int64"),
}
_ARROW_TYPES = {
    "str": pa.string(),
    "Int64": pa.int64(),
    "float64": pa.float64(),
    "object": pa.list_(pa.float64()),
}
_CELLS_AT_ONCE = 500_000


def dtype(column: str) -> str:
    return _DTYPES.get(column, "float64")


def typed(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype({name: dtype(name) for name in table.columns})


def points_frame(
    curves: Iterable[tuple[Curve, Columns]], own_bounds: Collection[str] = ()
) -> pd.DataFrame:
    """The points table, from each curve's bounds and simulation."""
    table: dict[str, list[object]] = {name: [] for name in (*POINT_COLUMNS, *own_bounds)}
    for curve, columns in curves:
        for name, column in point_columns(curve, dict.fromkeys(own_bounds) | dict(columns)).items():
            table[name] += column
    return pd.DataFrame({name: pd.Series(table.pop(name), dtype=dtype(name)) for name in [*table]})


def plans_frame(rows: list[Row]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=list(PLAN_COLUMNS), dtype=object)
    return table.astype({name: _PLAN_DTYPES.get(name, dtype(name)) for name in PLAN_COLUMNS})


def in_pieces(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """A curve's rows share one list of rates, which a file repeats, so write a few at a time."""
    cells = len(table.columns) + table.epsilons.map(lambda listed: len(listed or ())).astype(int)
    return (piece for _, piece in table.groupby(cells.cumsum() // _CELLS_AT_ONCE))


def csv_pieces(table: pd.DataFrame) -> Iterator[str]:
    """As `rows.as_csv`, a piece at a time."""
    yield ",".join(table.columns) + "\n"
    for piece in in_pieces(table):
        spaced = piece.assign(
            epsilons=piece.epsilons.map(as_cell), matrix=piece.matrix.map(as_cell)
        )
        yield spaced.to_csv(index=False, header=False, lineterminator="\n")


def as_parquet(table: pd.DataFrame, seed: int) -> bytes:
    metadata = {"format_version": FORMAT_VERSION, "seed": seed, "package_version": __version__}
    schema = pa.schema(
        [(name, _ARROW_TYPES[dtype(name)]) for name in table.columns],
        metadata={key: str(value) for key, value in metadata.items()},
    )
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(sink, schema) as writer:
        for piece in in_pieces(table):
            writer.write_table(pa.Table.from_pandas(piece, schema, preserve_index=False))
    return bytes(sink.getvalue())


def read_parquet(path: str | Path) -> tuple[pd.DataFrame, int]:
    """The table in today's format, and the seed that it was simulated with."""
    with Path(path).open("rb") as file:
        stored = pq.ParquetFile(file)
        names, metadata = stored.schema_arrow.names, stored.schema_arrow.metadata
        if (version := int(metadata[b"format_version"])) > FORMAT_VERSION:
            raise InputError(
                f"{path} has format_version {version}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade rlnc-multicast, or delete the file and run again."
            )
        table = stored.read([name for name in names if name != "epsilons"]).to_pandas()
        table.insert(names.index("epsilons"), "epsilons", _read_epsilons(stored))
    return typed(_migrated(table, version)), int(metadata[b"seed"])


def _migrated(table: pd.DataFrame, version: int) -> pd.DataFrame:
    """A key that came later had its default, and a result that came later is null."""
    defaults = key_columns(Curve(IdealCode(1), Users.alike(Link(0.0), 1)))
    for later in range(version + 1, FORMAT_VERSION + 1):
        table = table.assign(**{name: defaults[name] for name in keys_added_in(later)})
        if "N" in table:
            results = [name for name, bound in BOUNDS.items() if bound.since == later]
            results += ["residual"] * (later == 3)
        else:
            results = ["contradicted_at"] * (later == 4)
        table = table.assign(**dict.fromkeys(results))
    return table


def _read_epsilons(stored: pq.ParquetFile) -> pd.Series:
    """The rows of a curve share one list, where a plain read would hold a copy for each."""
    lists: dict[str, list[float]] = {}
    column = []
    for batch in stored.iter_batches(batch_size=256, columns=["curve", "epsilons"]):
        for curve, listed in zip(batch["curve"].to_pylist(), batch["epsilons"], strict=True):
            if listed.is_valid and curve not in lists:
                lists[curve] = listed.as_py()
            column.append(lists[curve] if listed.is_valid else None)
    return pd.Series(column, dtype=object)
