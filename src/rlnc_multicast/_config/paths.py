"""The files that a config names: users tables, logs, matrices, functions and styles."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from . import values
from .grid import Cell
from .logs import Logs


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
    return files + [file for found in logs.values() for file in found.reception.files]


def _with_paths(keys: Mapping[str, object], change: Callable[[str], object]) -> dict[str, object]:
    """What is no path stays as it is, for its reader to judge."""

    def visit(key: str, value: object) -> object:
        if isinstance(value, list):
            return [visit(key, item) for item in value]
        if isinstance(value, Mapping) and key in ("epsilon", "matrix", "figure", "bound"):
            return {inner: visit(values.folded(inner), item) for inner, item in value.items()}
        if isinstance(value, Mapping) and key == "bounds":
            return {name: visit("bound", item) for name, item in value.items()}
        if not isinstance(value, str) or not value.strip():
            return value
        if key in ("matrix", "bound", "function") and (parts := values.function_parts(value)):
            return f"{change(parts[0])}:{parts[1]}"
        return change(value) if _is_path(key, value) else value

    return {key: visit(key, value) for key, value in keys.items()}


def _is_path(key: str, text: str) -> bool:
    if key == "style":  # or else the name of one that Matplotlib has
        return text.endswith(".mplstyle") or Path(text).name != text
    return key in ("file", "logs") or (key == "matrix" and not values.is_none(text))
