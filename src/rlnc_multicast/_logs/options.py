"""What a user may say about how to read logs."""

import json
import re
import shlex
from dataclasses import dataclass

_MOST_CHOICES = 4


@dataclass(frozen=True)
class Options:
    sequence: str | None = None  # a field's name, or a column's number from 1
    by: str | None = None  # the field that tells the users of one file apart
    separate: bool = False  # each user had a transmission of its own
    lost: int | None = None  # in a trace of 0 and 1, the digit that marks a loss
    as_keys: bool = False  # whether they came as keys of a mapping, and not as flags

    def spelt(self, option: str, value: object = None) -> str:
        """An option as this user would give it, for advice in a message.

        >>> Options().spelt("lost", 1), Options(as_keys=True).spelt("separate")
        ('--lost 1', '`separate: true`')
        >>> print(Options().spelt("by", "node #"), Options(as_keys=True).spelt("by", "node #"))
        --by 'node #' `by: "node #"`
        """
        text = "true" if value is None else str(value)
        if self.as_keys:
            plain = re.fullmatch(r"[\w.]+", text)
            return f"`{option}: {text if plain else json.dumps(text)}`"
        return f"--{option}" if value is None else f"--{option} {shlex.quote(text)}"

    def choices(self, fields: list[str]) -> str:
        """
        >>> Options().choices(["1", "id"])
        '--sequence 1 or --sequence id'
        """
        return " or ".join(self.spelt("sequence", field) for field in fields[:_MOST_CHOICES])
