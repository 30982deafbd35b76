"""What a user may say about how to read logs."""

from dataclasses import dataclass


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
        """
        if self.as_keys:
            return f"`{option}: {'true' if value is None else value}`"
        return f"--{option}" if value is None else f"--{option} {value}"
