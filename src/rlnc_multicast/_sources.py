"""Where the project's own files are, and whether its code has changed."""

import ast
import hashlib
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

# A wheel carries the workflow inside the package; a checkout has it at the root.
ROOT = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parents[1]
SLURM_PROFILE = ROOT / "workflow/profiles/slurm"


def source_digest(text: str | bytes) -> str:
    """Return a digest of Python source that ignores comments, docstrings and formatting.

    It has 64 hexadecimal digits, and is the same on every supported version of Python.
    Text that does not parse is digested as it stands.

    >>> source_digest("f('a', 0x10)") == source_digest('f("a",  16,)  # the same call')
    True
    """
    try:
        with warnings.catch_warnings(action="ignore"):  # running the source will show them
            return _sha256("\n".join(_flatten(ast.parse(text))))
    except (SyntaxError, ValueError, RecursionError):
        return _sha256(text)


def _flatten(tree: ast.AST) -> Iterator[str]:
    """List a syntax tree in prefix order.

    Unlike `ast.dump`, this leaves out empty fields, which new versions of Python keep adding.
    """
    stack: list[object] = [tree]
    while stack:
        match node := stack.pop():
            case ast.Constant():
                yield f"Constant {node.value!a}"
            case ast.AST():
                fields = {name: v for name, v in ast.iter_fields(node) if v not in (None, [])}
                if "body" in fields and not isinstance(node, ast.Lambda | ast.IfExp):
                    fields["body"] = [line for line in fields["body"] if not _is_docstring(line)]
                if isinstance(node, ast.JoinedStr):  # Python 3.12 pads these with empty strings
                    fields = {"values": [part for part in node.values if not _is_empty(part)]}
                yield f"{type(node).__name__}({','.join(fields)})"
                stack += fields.values()
            case list():
                yield f"[{len(node)}]"
                stack += node
            case _:
                yield ascii(node)


def _is_docstring(statement: ast.AST) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _is_empty(part: ast.AST) -> bool:
    return isinstance(part, ast.Constant) and part.value == ""


@cache
def fingerprint(*parts: str) -> str:
    """Return a digest of the named files and folders of the package, wherever it lies.

    Parsing them would slow every start, so the answer is kept beside the package's bytecode,
    with a digest of the bytes that it came from.
    """
    files = [file for part in parts for file in _read(PACKAGE / part)]
    exact = _sha256(repr([(name, _sha256(content)) for name, content in files]))
    exact += _sha256(Path(__file__).read_bytes())
    kept = PACKAGE / "__pycache__" / f"{_sha256(repr(parts))[:12]}.fingerprint"
    with suppress(OSError, ValueError):
        answer, source = kept.read_text(encoding="ascii").split()
        if source == exact:
            return answer
    digests = [
        (name, source_digest(content) if name.endswith(".py") else _sha256(content))
        for name, content in files
    ]
    answer = _sha256(ascii(digests))[:12]
    with suppress(OSError):  # the package may be read-only
        kept.parent.mkdir(exist_ok=True)
        kept.write_text(f"{answer} {exact}", encoding="ascii")
    return answer


def _read(path: Path) -> list[tuple[str, bytes]]:
    files = [*path.rglob("*.py"), *path.rglob("*.csv")] if path.is_dir() else [path]
    return sorted((file.relative_to(path.parent).as_posix(), file.read_bytes()) for file in files)


def _sha256(content: str | bytes) -> str:
    data = content.encode(errors="surrogatepass") if isinstance(content, str) else content
    return hashlib.sha256(data).hexdigest()
