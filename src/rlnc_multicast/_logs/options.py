"""What a user may say about how to read logs."""

import json
import re
import shlex
from dataclasses import dataclass

_MOST_CHOICES = 4
GROUPS = {  # of a pattern
    "seq": r"(?P<seq>\d+) around the sequence number",
    "user": r"(?P<user>\w+) around the user's name",
    "lost": "(?P<lost>...)? around what marks a loss",
}


@dataclass(frozen=True)
class Options:
    sequence: str | None = None  # a field's name, or a column's number from 1
    by: str | None = None  # the field that tells the users of one file apart
    separate: bool = False  # each user had a transmission of its own
    lost: tuple[str, ...] = ()  # the words that mark a lost packet, or the digit in a trace
    pattern: re.Pattern[str] | None = None  # matches each line that is a packet
    as_keys: bool = False  # whether they came as keys of a mapping, and not as flags

    @property
    def lost_digit(self) -> int | None:
        return int(self.lost[0]) if self.lost in (("0",), ("1",)) else None

    def spelt(self, option: str, value: object = None) -> str:
        """Return an option as this user would give it, for advice in a message.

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

    def choices(self, option: str, values: list[str]) -> str:
        """
        >>> Options().choices("sequence", ["1", "id"])
        '--sequence 1 or --sequence id'
        """
        return " or ".join(self.spelt(option, value) for value in values[:_MOST_CHOICES])

    def offer_pattern(self, group: str = "seq") -> str:
        """Return the sentence that ends a refusal where no simpler option would work."""
        if self.pattern and group == "seq":
            return "Check that the pattern matches only the packets' lines and numbers."
        groups = " and ".join(GROUPS[name] for name in dict.fromkeys(["seq", group]))
        return f"To say what each line means, give {self.spelt('pattern', 'REGEX')} with {groups}."
