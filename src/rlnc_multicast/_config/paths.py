"""The files that a scenario names: users tables, logs and matrices."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from .._errors import InputError
from . import values
from .grid import Cell
from .logs import Logs
from .losses import LOSS_KEYS


def from_folder(folder: Path, keys: Mapping[str, object]) -> dict[str, object]:
    """The keys of a config in `folder`, with each path made to open from the working folder."""

    def moved(path: str) -> str:
        full = Path.home() / path[2:] if path.startswith("~/") else folder / path
        return f"./{full}" if values.is_none(full) or str(full) == "-" else str(full)

    return _with_paths(keys, moved)


def files_named(keys: Mapping[str, object], cells: Iterable[Cell]) -> list[Path]:
    """Those that a scenario was read from. A folder of logs counts as its files."""
    paths: list[str] = []
    _with_paths(keys, paths.append)
    logs = {id(at): at for cell in cells if isinstance(at := cell.losses, Logs)}
    files = [path for path in map(Path, paths) if not path.is_dir()]
    return files + [file for each in logs.values() for file in each.reception.files]


def _with_paths(keys: Mapping[str, object], change: Callable[[str], object]) -> dict[str, object]:
    """What is no path stays as it is, for its reader to judge."""

    def visit(key: str, value: object) -> object:
        if isinstance(value, list):
            return [visit(key, item) for item in value]
        if key == "epsilon" and isinstance(value, Mapping):
            with suppress(InputError):
                return _with_paths(values.known_keys(key, value, LOSS_KEYS), change)
        if key in ("figure", "matrix") and isinstance(value, Mapping):
            return {inner: visit(f"{key} {values.folded(inner)}", v) for inner, v in value.items()}
        if key in ("matrix", "matrix function") and (parts := values.function_parts(value)):
            return f"{change(parts[0])}:{parts[1]}"
        if (
            key == "figure style"
            and not str(value).endswith(".mplstyle")
            and Path(str(value)).name == value
        ):
            return value  # the name of a built-in style
        is_path = key in ("file", "logs", "figure style") or (
            key == "matrix" and not values.is_none(value)
        )
        return change(value) if is_path and isinstance(value, str) and value.strip() else value

    return {key: visit(key, value) for key, value in keys.items()}
