"""Single values, as people write them. The config, the command line and the API all come here."""

import difflib
import math
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from typing import TypeVar

from .._errors import InputError, shown, wrong
from .._model import UserFunction
from .schema import VALUES

T = TypeVar("T")

_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*(\.(\d+(_\d+)*)?)?|\.\d+)(e[+-]?\d{1,4})?", re.I | re.ASCII)
_POWER = re.compile(r"(\d{1,9}) ?(?:\^|\*\*) ?([+-]?\d{1,3})", re.ASCII)
_TRUTH = dict.fromkeys(["true", "yes", "on"], True) | dict.fromkeys(["false", "no", "off"], False)


def number(key: str, value: object, example: str) -> Decimal:
    """Exact, so that 10% and 0.1 become the same float."""
    text = str(value).strip()
    if power := _POWER.fullmatch(text):
        return Decimal(power[1]) ** int(power[2]) if int(power[1]) else Decimal(0)
    if _NUMBER.fullmatch(digits := text.removesuffix("%").rstrip()):
        return Decimal(digits) if digits == text else Decimal(digits).scaleb(-2)
    if isinstance(value, str) and re.search(r"\d,\d", text):
        fix = (
            "Use a point for decimals (0.01), nothing for thousands (10000), and [a, b] for a list"
        )
        raise wrong(key, value, "has a comma in a number", fix)
    raise wrong(key, value, "is not a single number", f"Write one like {example}")


def whole_number(key: str, value: object, limits: Mapping[str, int] | None = None) -> int:
    limits = limits or VALUES[key]
    least, most = limits["minimum"], limits["maximum"]
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+", value.strip()):
        fix = f"Write {value.replace('.', '')} if the point marks thousands, or else a whole number"
        raise wrong(key, value, "is ambiguous", fix)
    exact = number(key, value, "16, 1e5 or 2^8")
    if exact != exact.to_integral_value() or str(value).endswith("%"):
        raise wrong(key, value, "is not a whole number", f"Use one from {least} to {most:,}")
    if not least <= exact <= most:
        raise wrong(key, value, "is outside the limits", f"Use a number from {least} to {most:,}")
    return int(exact)


def field_size(key: str, value: object) -> int:
    q = whole_number(key, value)
    if not _is_prime_power(q):
        below = next(n for n in range(q, 1, -1) if _is_prime_power(n))
        above = next(n for n in range(q, 2 * q) if _is_prime_power(n))
        raise wrong(key, value, "is not a prime power", f"The nearest are {below} and {above}")
    return q


def _is_prime_power(n: int) -> bool:
    prime = next((d for d in range(2, math.isqrt(n) + 1) if n % d == 0), n)
    return pow(prime, n.bit_length(), n) == 0


def probability(key: str, value: object) -> float:
    exact = number(key, value, "0.01, 1e-2 or 1%")
    if not 0 <= exact <= 1:
        fix = "Use a probability from 0 to 1"
        percent = f", or write {exact}% for a percentage" if 1 < exact <= 100 else ""
        raise wrong(key, value, "is outside [0, 1]", fix + percent)
    return abs(float(exact))


def target(key: str, value: object) -> float:
    chance = probability(key, value)
    if chance == 1:
        problem = "no number of random packets can guarantee"
        raise wrong(key, value, problem, "Use a probability below 1, such as 0.999999")
    if chance == 0:
        raise wrong(key, value, "needs no packets", "Use a probability above 0, such as 0.99")
    # A float gives back up to 15 digits as typed, and a target near 1 lies in its last ones.
    typed = number(key, value, "0.99")
    if abs(Decimal(repr(chance)) - typed) > (1 - typed) * Decimal("1e-12"):
        raise wrong(key, value, "has more digits than are kept", "Round it up to 15 digits")
    return chance


def coverage(key: str, value: object) -> float:
    if (share := probability(key, value)) == 0:
        raise wrong(key, value, "serves no user", "Use a share above 0, such as 95%")
    return share


def max_overhead(key: str, value: object) -> int | None:
    """None stands for `auto`."""
    if folded(value) == "auto":
        return None
    if str(value).isalpha():
        raise wrong(key, value, "is neither a number nor auto", "Write a whole number, or auto")
    return whole_number(key, value)


def is_none(value: object) -> bool:
    return str(value).strip().lower() in ("none", "null", "~")


def path(key: str, value: object, example: str) -> str:
    if not isinstance(value, str | os.PathLike) or not str(value) or "\0" in str(value):
        raise wrong(key, value, "is not a path", f"Give one such as {example}")
    return str(os.fspath(value))


def function_parts(value: object) -> tuple[str, str] | None:
    """The file and the name, if the text is a reference to a function.

    >>> function_parts("C:/my_codes.py:banded"), function_parts("run:1.csv")
    (('C:/my_codes.py', 'banded'), None)
    """
    parts = isinstance(value, str) and re.fullmatch(
        r"([^\0]+\.py)\s*:\s*(\w+)", value.strip(), re.I
    )
    return (parts[1], parts[2]) if parts else None


def function(key: str, value: object) -> UserFunction:
    """Written `file.py:name`, or in Python the function itself."""
    if callable(value):
        return UserFunction.of(value)
    if not (parts := function_parts(value)):
        raise wrong(key, value, "names no function", "Write FILE.py:NAME, such as mine.py:union")
    return UserFunction.from_file(*parts)


def truth(value: object) -> bool | None:
    return _TRUTH.get(folded(value))


def boolean(key: str, value: object) -> bool:
    if (answer := truth(value)) is None:
        raise wrong(key, value, "is neither true nor false", "Write true or false")
    return answer


def choice(key: str, value: object) -> str:
    return one_of(key, value, VALUES[key]["enum"], VALUES[key].get("x-aliases"))


def one_of(
    key: str, value: object, options: Collection[str], aliases: Mapping[str, str] | None = None
) -> str:
    aliases = aliases or {}
    if (match := _match(value, [*options, *aliases])) is None:
        raise wrong(key, value, "is not known", _suggest(value, [*options, *aliases]))
    return aliases.get(match, match)


def as_list(value: object) -> list[object]:
    """Any sequence of values, or a single value that stands for one."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        return list(value)
    return [value]


def one_or_more(key: str, value: object, read: Callable[[str, object], T]) -> tuple[T, ...]:
    """A list, or a single value that stands for one. Repeats count once."""
    items = value if isinstance(value, list) else [value]
    if not items:
        raise wrong(key, value, "is empty", "Give at least one value")
    return tuple(dict.fromkeys(read(key, item) for item in items))


def known_keys(
    name: str, value: object, keys: Collection[str], elsewhere: Mapping[str, str] | None = None
) -> dict[str, object]:
    """The mapping with each key in its proper spelling. `elsewhere` says where others belong."""
    if not isinstance(value, Mapping):
        fix = f"Give `key: value` entries, with keys from: {', '.join(keys)}"
        raise wrong(name, value, "is not a set of keys and values", fix)
    entries: dict[str, object] = {}
    for written, entry in value.items():
        if (key := _match(written, keys)) is None:
            misplaced = (elsewhere or {}).get(_match(written, elsewhere or {}) or "")
            fix = "Put a space after the colon" if ":" in str(written) else _suggest(written, keys)
            raise InputError(
                f"the key {shown(written)} (set to {shown(entry)}) is not known here. "
                f"{misplaced or fix}."
            )
        if key in entries:
            both = f"as {shown(entries[key])} and as {shown(entry)}"
            raise InputError(f"{key} appears twice, {both}. Keep one of them.")
        entries[key] = entry
    return entries


def folded(value: object) -> str:
    """Letter case, spaces, hyphens and underscores are no part of a key or a word."""
    return re.sub(r"[\s_–-]", "", str(value)).casefold()


def _match(value: object, options: Collection[str]) -> str | None:
    return next((option for option in options if folded(option) == folded(value)), None)


def _suggest(value: object, options: Collection[str]) -> str:
    by_folded = {folded(option): option for option in options}
    nearest = difflib.get_close_matches(folded(value), by_folded, n=1, cutoff=0.5)
    guess = f"Did you mean {by_folded[nearest[0]]!r}? " if nearest else ""
    return f"{guess}Use one of: {', '.join(options)}"
