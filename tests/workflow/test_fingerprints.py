"""What counts as a change of code."""

import ast
from importlib.util import resolve_name

import pytest

from rlnc_multicast import _sources
from rlnc_multicast._pipeline.paths import SIMULATOR_PARTS
from rlnc_multicast._sources import PACKAGE, fingerprint, source_digest

SOURCE = """\
def mean(values, digits=2):
    total = sum(values) * 1.0
    if values:
        total /= len(values)
    print(f"{total!r:>{digits}} of " "é")
    return {None: total, **{}}
"""


def test_comments_docstrings_and_formatting_are_no_change():
    reformatted = '''\
"""A module."""
def mean(
  values, digits = 0x2,  # a comment
):
  """The mean."""
  total = (sum(values) * 1.)

  if values: total /= len(values)
  print(f'{ total !r:>{digits}} of \\xe9')
  return {None: total, **{}}
'''
    assert source_digest(reformatted) == source_digest(SOURCE)
    assert source_digest(SOURCE.replace("\n", "\r\n").encode("utf-8-sig")) == source_digest(SOURCE)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1.0", "1"),
        ("1.0", "True"),
        ("!r", ""),
        (" of ", "  of "),
        ("    print", "        print"),
        ("sum(values) * 1.0", "1.0 * sum(values)"),
        ("None: total", "**total"),
        ("digits=2", "*, digits=2"),
    ],
)
def test_any_other_edit_is_a_change(old, new):
    assert source_digest(SOURCE.replace(old, new)) != source_digest(SOURCE)


def test_every_python_gives_the_same_digest():
    """Python 3.11, 3.12, 3.13 and 3.14 each gave this."""
    assert source_digest(SOURCE)[:16] == "cd53cf833031bc2e"


def test_text_that_does_not_parse_is_digested_as_it_stands():
    assert len({source_digest(text) for text in ("def f(", "def  f(", b"\xff", "\0")}) == 4


@pytest.fixture
def fingerprint_of(tmp_path, monkeypatch):
    """Write one file into a package, and take its fingerprint as a new process would."""

    def write(package, name, text):
        monkeypatch.setattr(_sources, "PACKAGE", tmp_path / package)
        (tmp_path / package / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / package / name).write_text(text)
        return fingerprint.__wrapped__("code")

    return write


def test_a_fingerprint_knows_where_in_its_folder_a_file_lies(fingerprint_of):
    here = fingerprint_of("here", "code/a/x.py", "x = 1")
    assert here == fingerprint_of("there", "code/a/x.py", "x = 1")
    assert here != fingerprint_of("moved", "code/b/x.py", "x = 1")


def test_a_fingerprint_follows_edits_and_parses_only_then(fingerprint_of, monkeypatch):
    first = fingerprint_of("here", "code/x.py", "x = 1")
    assert first != fingerprint_of("here", "code/x.py", "x = 2")
    assert first == fingerprint_of("here", "code/x.py", "x = 1  # as before")
    monkeypatch.delattr(_sources, "source_digest")
    assert first == fingerprint_of("here", "code/x.py", "x = 1  # as before")


def test_a_fingerprint_needs_no_place_to_write(fingerprint_of, tmp_path):
    (tmp_path / "locked").mkdir()
    (tmp_path / "locked/__pycache__").touch()
    assert fingerprint_of("locked", "code/x.py", "1") == fingerprint_of("open", "code/x.py", "1")


def test_the_simulators_fingerprint_covers_all_that_it_imports():
    """Apart from messages, digests and the writing of a file, which decide no count."""
    covered = [part.removesuffix(".py").replace("/", ".") for part in SIMULATOR_PARTS]
    allowed = (*covered, "_errors", "_sources", "_pipeline.store")
    imported = set()
    for path in (PACKAGE / part for part in SIMULATOR_PARTS):
        for file in path.rglob("*.py") if path.is_dir() else [path]:
            package = ".".join(file.parent.relative_to(PACKAGE.parent).parts)
            for node in ast.walk(ast.parse(file.read_bytes())):
                if isinstance(node, ast.ImportFrom) and node.level:
                    name = resolve_name("." * node.level + (node.module or ""), package)
                    imported.add(name.removeprefix("rlnc_multicast."))
    assert "_simulation.trials" in imported
    assert not [name for name in imported if not name.startswith(allowed)]
