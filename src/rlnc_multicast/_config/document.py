"""Read a YAML file, however it was saved, into dicts, lists and strings.

Scalars stay text: YAML's own typing would read 1e5 as a word, 010 as 8 and a name like `no` as
false.
"""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import yaml

from .._errors import InputError, located, shown
from .._text.encoding import encoding_of
from . import limits
from .files import read_bytes
from .keys import KEYS
from .values import folded

_MOST_VALUES = 300_000  # aliases can expand a small file without bound
_FRACTIONAL_KEYS = {"users", "gemodel"} | {
    folded(name) for name, key in KEYS.items() if key.type.fractional
}


def read_document(path: Path) -> object:
    with located(str(path)):
        return _parse(_read_text(path), key="", empty={})


def read_assignment(text: str) -> object:
    """One KEY=VALUE of `--config`, as it was typed.

    >>> read_assignment("formats=[pdf, svg]"), read_assignment("trials=100.000")
    ({'formats': ['pdf', 'svg']}, {'trials': '100.000'})
    """
    key, equals, value = text.partition("=")
    with located("--config"):
        if not equals:
            raise InputError(
                f"{shown(text)} is not KEY=VALUE. Write it like trials=1e6, in quotes if it has "
                "spaces, and put any target before --config."
            )
        return {key: _parse(value.strip("'\""), key, empty="")}  # Snakemake drops these quotes too


def as_document(value: object) -> object:
    """Python's values, as a module's `config:` has them, in the form that a file is read into.

    >>> as_document({7: {"K": range(4, 9, 4), "plot": False, "epsilon": 1e-05}})
    {'7': {'K': ['4', '8'], 'plot': 'False', 'epsilon': '1e-05'}}
    """
    if isinstance(value, Mapping):
        return {str(key): as_document(entry) for key, entry in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [as_document(item) for item in value]
    return str(value)


def _parse(text: str, key: str, empty: object) -> object:
    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
        return empty if root is None else _Converter().convert(root, key)
    except yaml.YAMLError as error:
        raise InputError(_describe(error)) from None
    except RecursionError:
        raise InputError("the values nest too deeply or refer to themselves.") from None


def _read_text(path: Path) -> str:
    fixes = "Split it into several runs", "`rlnc-multicast init` writes a config.yaml"
    data = read_bytes(path, limits.CONFIG_BYTES, *fixes)
    # Undecodable bytes are harmless in a comment, and are refused anywhere else.
    text = data.decode(encoding_of(data), errors="replace")
    return text.replace("\N{NO-BREAK SPACE}", " ")  # as pasted from a web page


def _describe(error: yaml.YAMLError) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"is not a text file ({str(error).splitlines()[0]}). Save it as UTF-8 text."
    fix = "Check the indentation, brackets and colons up to there"
    if "\\t" in str(error.problem):
        fix = "Use spaces instead of tabs"
    return f"line {error.problem_mark.line + 1} is not valid YAML ({error.problem}). {fix}."


class _Converter:
    def __init__(self) -> None:
        self._values = 0

    def convert(self, node: yaml.Node, key: str) -> object:
        self._values += 1
        if self._values > _MOST_VALUES:
            raise InputError(f"expands to over {_MOST_VALUES:,} values. Use fewer aliases.")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key)
        if isinstance(node, yaml.SequenceNode):
            return self._sequence(node, key)
        if "\ufffd" in node.value:
            raise InputError(
                f"line {node.start_mark.line + 1}: {shown(node.value)} is not valid UTF-8. "
                "Save the file as UTF-8."
            )
        return node.value

    def _sequence(self, node: yaml.SequenceNode, key: str) -> list[object]:
        items: list[object] = []
        for before, item in zip([None, *node.value], node.value, strict=False):
            # [2,6,10] is a list, but [0,01] and [10,000] hold one number with a comma.
            fractional = folded(key) in _FRACTIONAL_KEYS
            if _split_by_comma(before, item) and (fractional or re.match(r"0\d", item.value)):
                items[-1] = f"{items[-1]},{item.value}"
            else:
                items.append(self.convert(item, key))
        return items

    def _mapping(self, node: yaml.MappingNode, parent: str) -> dict[str, object]:
        inherited: dict[str, object] = {}
        entries: dict[str, object] = {}
        key, before = "", None
        for key_node, value in node.value:
            if _split_by_comma(before, key_node) and value.value == "":
                entries[key], before = f"{entries[key]},{key_node.value}", key_node
                continue
            key, before = str(self.convert(key_node, parent)).strip(), value
            if key in entries:
                raise InputError(
                    f"line {key_node.start_mark.line + 1}: {shown(key)} appears twice"
                    f"{f' in {shown(parent)}' if parent else ''}, first as {shown(entries[key])} "
                    f"and then as {shown(self.convert(value, key))}. Keep one of them."
                )
            entries[key] = self.convert(value, key)
        merged = entries.get("<<", [])
        for source in merged if isinstance(merged, list) else [merged]:
            if isinstance(source, dict):
                inherited = source | inherited
                entries.pop("<<", None)
        return inherited | entries


def _split_by_comma(before: yaml.Node | None, after: yaml.Node) -> bool:
    """Inside brackets, YAML cuts 0,01 into 0 and 01."""
    return (
        isinstance(before, yaml.ScalarNode)
        and isinstance(after, yaml.ScalarNode)
        and before.value.isdigit()
        and after.value[:1].isdigit()
        and not (before.style or after.style)
        and after.start_mark.index == before.end_mark.index + 1
    )
