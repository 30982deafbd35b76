"""The one exception that users are meant to see."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager


class InputError(ValueError):
    """A mistake in the arguments or the configuration. The message says how to fix it."""


def wrong(key: str, value: object, problem: str, fix: str) -> InputError:
    return InputError(f"{key} is {shown(value)}, which {problem}. {fix}.")


def shown(value: object) -> str:
    """A user's value for a message: on one line, and short."""
    text = repr(value) if isinstance(value, str) else repr(value).replace("'", "")
    return text if len(text) <= 70 else f"{text[:66]} ..."


@contextmanager
def located(place: str) -> Iterator[None]:
    """Say where any mistake found in this block is."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def in_file(path: str | os.PathLike[str], line: int | None = None) -> AbstractContextManager[None]:
    """Start the message of any mistake found in this block with `FILE:` or `FILE, line N:`."""
    return located(printable(os.fspath(path)) + (f", line {line}" if line else ""))


def printable(text: str) -> str:
    r"""On one line, with nothing that a terminal would act on.

    >>> print(printable("café\n\x1b[0m"))
    café\n\x1b[0m
    """
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
