"""A user's own Python function, which is their bound or their code."""

import ast
import inspect
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from .._errors import InputError, in_file, printable, shown
from .._sources import source_digest


@dataclass(frozen=True)
class UserFunction:
    """A function from a file, or one that was given in Python.

    It keeps the file's text, so that all the jobs of a run call the same code, whatever is edited
    meanwhile. The digest covers the file, and those beside it that it imports.
    """

    name: str
    digest: str
    path: str = field(compare=False, repr=False)
    source: bytes = field(default=b"", compare=False, repr=False)
    given: Callable[..., Any] | None = field(default=None, repr=False)

    @classmethod
    def from_file(cls, path: str, name: str) -> "UserFunction":
        """Runs the file, so that a mistake in it is reported before any work starts."""
        with in_file(path):
            try:
                source = Path(path).read_bytes()
            except OSError as error:
                raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
        names = vars(_run_file(path, source))
        if not callable(names.get(name)):
            own = [
                key
                for key, value in names.items()
                if getattr(value, "__module__", None) == names["__name__"] and callable(value)
            ]
            with in_file(path):
                raise InputError(
                    f"has no function {shown(name)}. Define it"
                    + (f", or name one of: {', '.join(own)}." if own else ".")
                )
        return cls(name, _digest_of_files(Path(path), source), path, source)

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "UserFunction":
        """One that was imported from a file gets the digest that a config would give it."""
        name = getattr(function, "__name__", None) or getattr(function, "func", function)
        name = name if isinstance(name, str) else getattr(name, "__name__", type(name).__name__)
        code = getattr(getattr(function, "func", function), "__code__", None)
        path = code.co_filename if code else ""
        if getattr(inspect.getmodule(function), name, None) is function and Path(path).is_file():
            digest = _digest_of_files(Path(path), Path(path).read_bytes())
        else:
            cells = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
            state = [getattr(function, part, None) for part in ("__defaults__", "args", "keywords")]
            parts = (code.co_code, code.co_consts, code.co_names) if code else id(function)
            digest = source_digest(repr(repr((parts, cells, state))))
        return cls(name, digest, path, given=function)

    @property
    def callable(self) -> Callable[..., Any]:
        if self.given is not None:
            return self.given
        function: Callable[..., Any] = getattr(_run_file(self.path, self.source), self.name)
        return function

    @property
    def files(self) -> list[Path]:
        """Its own file, and those beside it that it imports."""
        return [] if self.given else list(_with_imports(Path(self.path), self.source))

    def __call__(self, **arguments: object) -> Any:
        function = self.callable
        try:
            return function(**arguments)
        except (Exception, SystemExit) as error:
            raise _failure(self.path, self.call_text(arguments), error) from error

    def call_text(self, arguments: dict[str, object]) -> str:
        """The call, for a message."""
        return f"{self.name}({', '.join(f'{k}={_brief(v)}' for k, v in arguments.items())})"


def _brief(value: object) -> str:
    if isinstance(value, np.random.Generator):
        return "…"
    return shown(value.tolist() if isinstance(value, np.ndarray) else value)


def _failure(path: str, what: str, error: BaseException) -> InputError:
    """Names the last line of the user's file that the error passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    line = next((frame.lineno for frame in reversed(frames) if frame.filename == path), None)
    text = str(error)
    if isinstance(error, SyntaxError) and error.filename == path:
        line, text = error.lineno, error.msg
    place = printable(path) + (f", line {line}" if line else "")
    problem = printable(f"{type(error).__name__}: {text}".removesuffix(": ").removesuffix("."))
    return InputError(f"{place}: " * bool(place) + f"{what} raised {problem}.")


@cache
def _run_file(path: str, source: bytes) -> ModuleType:
    """As a module of its own, so that a block under `if __name__ == "__main__"` does not run."""
    folder = str(Path(path).absolute().parent)
    if folder not in sys.path:
        sys.path.append(folder)  # last, so that a `random.py` there replaces nothing
    module = ModuleType(f"_user_file_{_run_file.cache_info().misses}")
    module.__file__, sys.modules[module.__name__] = path, module
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise _failure(path, "running the file", error) from error
    for file in list(_with_imports(Path(path), source))[1:]:
        other = getattr(sys.modules.get(file.stem), "__file__", None)
        if other and not file.samefile(other):
            raise InputError(
                f"{printable(path)} imports {file.stem}, which could be {printable(str(file))} or "
                f"{printable(other)}. Rename the first."
            )
    return module


def _with_imports(path: Path, source: bytes) -> dict[Path, bytes]:
    """The text of a file, and of every file beside it that it imports, however indirectly."""
    found, unread = {path: source}, [source]
    while unread:
        try:
            nodes = list(ast.walk(ast.parse(unread.pop())))
        except (SyntaxError, ValueError):  # reported if it is ever imported
            continue
        names = [a.name for node in nodes if isinstance(node, ast.Import) for a in node.names]
        names += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
        for top in (name.partition(".")[0] for name in names if name):
            package = path.with_name(top)
            is_package = top != __name__.partition(".")[0] and (package / "__init__.py").is_file()
            for file in (
                sorted(package.rglob("*.py")) if is_package else [path.with_name(f"{top}.py")]
            ):
                if file not in found and file.is_file():
                    found[file] = file.read_bytes()
                    unread.append(found[file])
    return found


def _digest_of_files(path: Path, source: bytes) -> str:
    return source_digest(
        repr([source_digest(text) for text in _with_imports(path, source).values()])
    )
