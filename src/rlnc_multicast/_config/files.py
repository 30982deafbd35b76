"""Files that a user names."""

from pathlib import Path

from .._errors import InputError


def read_bytes(
    path: str | Path, most: int, if_large: str, if_missing: str = "Check the path"
) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). {if_missing}.") from None
    if len(data) > most:
        raise InputError(f"is larger than the limit of {most:,} bytes. {if_large}.")
    return data
