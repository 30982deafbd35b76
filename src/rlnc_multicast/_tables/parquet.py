"""The stored form of the tables."""

from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from .. import __version__
from .rows import Row

FORMAT_VERSION = 1

_TYPES = {
    **dict.fromkeys(["curve", "code", "bound"], pa.string()),
    **dict.fromkeys(["q", "K", "L", "N", "successes", "trials", "max_gap_N"], pa.int64()),
    "epsilons": pa.list_(pa.float64()),
}


def as_parquet(rows: list[Row], columns: Sequence[str], seed: int) -> bytes:
    metadata = {"format_version": FORMAT_VERSION, "seed": seed, "package_version": __version__}
    schema = pa.schema(
        [(name, _TYPES.get(name, pa.float64())) for name in columns],
        metadata={key: str(value) for key, value in metadata.items()},
    )
    sink = pa.BufferOutputStream()
    pq.write_table(pa.Table.from_pylist(rows, schema), sink)
    return bytes(sink.getvalue())


def read_parquet(path: str) -> tuple[list[Row], int]:
    """The rows, and the seed that they were simulated with."""
    with Path(path).open("rb") as file:
        table = pq.ParquetFile(file).read()
    return table.to_pylist(), int(table.schema.metadata[b"seed"])
