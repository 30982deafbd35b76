"""The one exception that users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager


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
