"""What the layouts of a log have in common."""

import re
from abc import ABC, abstractmethod

COMMENT = r"[ \t]*+#(?!\d)"
_FILLED = re.compile(rf"(?!{COMMENT})\s*\S")


class Layout(ABC):
    kind: str  # for "read as ..."
    names: list[str]  # of its fields; a column with no heading goes by its number
    above = 0  # lines of title and header

    @abstractmethod
    def cells(self, chunk: str, name: str, above: int) -> list[str]:
        """A field's text on each line of a chunk, which has `above` lines before it.

        It is empty on a line without that field.
        """

    def number_cells(self, chunk: str, name: str, above: int) -> list[str]:
        """The same, without any text that is known to be no part of a number."""
        return self.cells(chunk, name, above)

    def column(self, number: int) -> str | None:
        return str(number) if str(number) in self.names else None


def is_filled(line: str) -> bool:
    """Neither blank nor a comment."""
    return bool(_FILLED.match(line))


def lines_of(chunk: str) -> list[str]:
    """Unlike `splitlines`, this takes no other character for a newline."""
    return chunk.removesuffix("\n").split("\n")
