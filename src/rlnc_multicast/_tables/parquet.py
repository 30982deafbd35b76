"""The stored form of the tables."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from .. import __version__
from .._errors import InputError
from .frames import dtype, in_pieces, typed
from .rows import LAST_KEYS

FORMAT_VERSION = 3

_TYPES = {
    "str": pa.string(),
    "Int64": pa.int64(),
    "float64": pa.float64(),
    "object": pa.list_(pa.float64()),
}


def as_parquet(table: pd.DataFrame, seed: int) -> bytes:
    metadata = {"format_version": FORMAT_VERSION, "seed": seed, "package_version": __version__}
    schema = pa.schema(
        [(name, _TYPES[dtype(name)]) for name in table.columns],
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
    if version == 1:  # losses were independent, and every user had to decode
        table = table.assign(burst=None, coverage=1.0)
    if version <= 2:  # codes were uniform or ideal, with no interleaving and no relays
        table = table.assign(**dict.fromkeys(LAST_KEYS) | {"interleave": 1, "relays": 0})
        table = table.assign(residual=None) if "N" in table else table
    return typed(table), int(metadata[b"seed"])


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
