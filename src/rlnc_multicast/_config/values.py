"""Values as people write them. The config, the command line and the API all come here."""

import difflib
import math
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from typing import Any, TypeVar

from .._errors import InputError, shown, wrong
from .._model import Message, UserFunction
from . import limits

T = TypeVar("T")

_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*(\.(\d+(_\d+)*)?)?|\.\d+)(e[+-]?\d{1,4})?", re.I | re.ASCII)
_POWER = re.compile(r"(\d{1,9}) ?(?:\^|\*\*) ?([+-]?\d{1,3})", re.ASCII)
_TRUTH = dict.fromkeys(["true", "yes", "on"], True) | dict.fromkeys(["false", "no", "off"], False)
_RANGE = re.compile(r"(.+?)\s*\.\.\s*(.+?)(?:\s+(step|times)\s+(.+))?", re.I)
_ONE_MINUS = re.compile(r"1\s*[-−–]\s*([\d.].*)")
BYTE_UNITS = {
    "B": 1,
    "kB": 10**3,
    "MB": 10**6,
    "GB": 10**9,
    "KiB": 2**10,
    "MiB": 2**20,
    "GiB": 2**30,
}
_WITH_UNIT = re.compile(r"(.*?[\d.])\s*([a-z]+)", re.I)

# The problem with a value, and the fix.
Refusal = tuple[str, str]


@dataclass(frozen=True)
class Type:
    """A kind of value. The functions and constants below make those that the keys have."""

    read: Callable[[str, object], Any]  # from the key's name and the value as written
    schema: dict[str, Any]  # of its clean form, in JSON Schema
    metavar: str  # in `--help`
    dtype: str = "str"  # of its column
    numeric: bool = False  # so that a range may stand for a list
    fractional: bool = False  # so that [0,1] could be one number, with a decimal comma
    most: int = 0  # the largest whole number allowed

    def or_none(self) -> "Type":
        def read(key: str, value: object) -> Any:
            return None if is_none(value) else self.read(key, value)

        return replace(self, read=read, schema={"anyOf": [self.schema, {"const": "none"}]})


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
    if is_range(value):
        fix = "Give one number. `table` and scenarios take ranges"
        raise wrong(key, value, "is a range", fix)
    raise wrong(key, value, "is not a single number", f"Write one like {example}")


def whole_number(key: str, value: object, least: int, most: int) -> int:
    if isinstance(value, str) and re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+", value.strip()):
        fix = f"Write {value.replace('.', '')} if the point marks thousands, or else a whole number"
        raise wrong(key, value, "is ambiguous", fix)
    exact = number(key, value, "16, 1e5 or 2^8")
    if exact != exact.to_integral_value() or str(value).endswith("%"):
        raise wrong(key, value, "is not a whole number", f"Use one from {least} to {most:,}")
    if not least <= exact <= most:
        raise wrong(key, value, "is outside the limits", f"Use a number from {least} to {most:,}")
    return int(exact)


def whole(least: int, most: int) -> Type:
    def read(key: str, value: object) -> int:
        return whole_number(key, value, least, most)

    schema = {"type": "integer", "minimum": least, "maximum": most}
    return Type(read, schema, "N", "Int64", numeric=True, most=most)


def whole_or_auto(least: int, most: int) -> Type:
    """`auto` is read as None."""

    def read(key: str, value: object) -> int | None:
        if folded(value) == "auto":
            return None
        if str(value).isalpha():
            raise wrong(key, value, "is neither a number nor auto", "Write a whole number, or auto")
        return whole_number(key, value, least, most)

    return Type(read, {"anyOf": [whole(least, most).schema, {"const": "auto"}]}, "N")


def prime_power(most: int) -> Type:
    def read(key: str, value: object) -> int:
        q = whole_number(key, value, 2, most)
        if not _is_prime_power(q):
            below = next(n for n in range(q, 1, -1) if _is_prime_power(n))
            above = next(n for n in range(q, 2 * q) if _is_prime_power(n))
            raise wrong(key, value, "is not a prime power", f"The nearest are {below} and {above}")
        return q

    return replace(whole(2, most), read=read)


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


def percent(share: float) -> str:
    """
    >>> percent(0.07), percent(0.999999)
    ('7%', '99.9999%')
    """
    return f"{100 * share:.10g}%"


PERCENTAGE_SCHEMA = {"type": "string", "pattern": "^[0-9.]+%$"}
PROBABILITY = Type(
    probability,
    {"anyOf": [{"type": "number", "minimum": 0, "maximum": 1}, PERCENTAGE_SCHEMA]},
    "P",
    "float64",
    numeric=True,
    fractional=True,
)


def share(if_zero: Refusal, if_one: Refusal | None = None) -> Type:
    """A probability that may not be 0, and perhaps not 1."""

    def read(key: str, value: object) -> float:
        found = probability(key, value)
        if refusal := {0.0: if_zero, 1.0: if_one}.get(found):
            raise wrong(key, value, *refusal)
        return found

    ends = {"exclusiveMinimum": 0} | ({"exclusiveMaximum": 1} if if_one else {})
    return replace(PROBABILITY, read=read, schema=PROBABILITY.schema | ends)


def target(key: str, value: object) -> float:
    """
    >>> target("target", "99%"), target("target", "1-1e-9")
    (0.99, 0.999999999)
    """
    with localcontext(prec=20_000):  # exact for any exponent that `number` takes
        if one_minus := _ONE_MINUS.fullmatch(str(value).strip()):
            typed = 1 - number(key, one_minus[1], "1-1e-9")
        else:
            typed = number(key, value, "0.99, 99% or 1-1e-9")
        failure = 1 - typed
    chance = probability(key, value) if not one_minus else max(float(typed), 0.0)
    if failure == 0:
        problem = "no number of random packets can guarantee"
        raise wrong(key, value, problem, "Use a probability below 1, such as 0.999999")
    if chance == 0:
        raise wrong(key, value, "needs no packets", "Use a probability above 0, such as 0.99")
    if chance == 1:
        problem = "is so close to 1 that a 64-bit float cannot tell it from 1"
        raise wrong(key, value, problem, "Use 1-1e-16 or less")
    # A float gives back up to 15 digits as typed, and a target near 1 lies in its last ones.
    if abs(Decimal(repr(chance)) - typed) > failure * Decimal("1e-12"):
        raise wrong(key, value, "has more digits than are kept", "Round it up to 15 digits")
    return chance


TARGET = replace(
    PROBABILITY,
    read=target,
    schema={
        "anyOf": [*PROBABILITY.schema["anyOf"], {"type": "string", "pattern": "^1 ?- ?[0-9.]"}],
        "exclusiveMinimum": 0,
        "exclusiveMaximum": 1,
    },
)


def mean_burst(most: int) -> Type:
    """`none`, for independent losses, is read as None."""

    def read(key: str, value: object) -> float:
        burst = number(key, value, "4 or 2.5")
        fix = "Give the mean number of packets in a burst of losses, or none for independent losses"
        if "%" in str(value):
            raise wrong(key, value, "is a percentage", fix)
        if burst < 1:
            raise wrong(key, value, "is under 1", fix)
        if burst > most:
            raise wrong(key, value, f"is past the limit of {most:,} packets", "Use a shorter one")
        return float(burst)

    schema = {"type": "number", "minimum": 1, "maximum": most}
    return Type(read, schema, "PACKETS", "float64", numeric=True).or_none()


def message(most: int) -> Type:
    """A message in bytes has no packets until their size is known.

    >>> [message(most=10**6).read("message", text) for text in ("6400", "1.5 KiB")]
    [Message(packets=6400, size=None), Message(packets=0, size=1536)]
    """

    def read(key: str, value: object) -> Message:
        if not (parts := _WITH_UNIT.fullmatch(str(value).strip())):
            return Message(whole_number(key, value, 1, most))
        amount, unit = parts[1], "B" if parts[2].lower() in ("byte", "bytes") else parts[2]
        if unit not in BYTE_UNITS:
            raise wrong(key, value, *_about_unit(amount, unit))
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", amount):
            fix = f"Write {amount.replace('.', '')} if the point marks thousands, or else {amount}0"
            raise wrong(key, value, "is ambiguous", fix)
        size = math.ceil(number(key, amount, "10 MB") * BYTE_UNITS[unit])
        if not 1 <= size <= most:
            raise wrong(key, value, "is outside the limits", f"Use 1 to {most:,} bytes")
        return Message(0, size)

    in_bytes = {"type": "string", "pattern": f"^[0-9.]+ ?({'|'.join(BYTE_UNITS)})$"}
    schema = {"anyOf": [whole(1, most).schema, in_bytes]}
    return Type(read, schema, "SIZE", numeric=True, fractional=True)


def _about_unit(amount: str, unit: str) -> Refusal:
    like = [known for known in BYTE_UNITS if known[0].lower() == unit[0].lower()]
    if unit.endswith("b") and like:
        return "could mean bits or bytes", f"Write {amount} {like[0]} for bytes, or divide by 8"
    if like[1:] and unit.upper() in (like[0].upper(), like[0][0].upper()):
        powers = (f"{amount} {known} for units of {BYTE_UNITS[known]:,} bytes" for known in like)
        return "is ambiguous", f"Write {', or '.join(powers)}"
    return "has an unknown unit", f"Give a number of packets, or use one of {', '.join(BYTE_UNITS)}"


def read_elsewhere(metavar: str = "") -> Type:
    """For a value whose meaning depends on other keys. The module that joins them reads it."""
    return Type(lambda _, value: value, {}, metavar)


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


BOOLEAN = Type(boolean, {"type": "boolean"}, "")


def enumeration(options: Sequence[str], aliases: Mapping[str, str] | None = None) -> Type:
    def read(key: str, value: object) -> str:
        return one_of(key, value, options, aliases)

    return Type(read, {"enum": list(options)}, "NAME")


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
    if not (items := as_list(value)):
        raise wrong(key, value, "is empty", "Give at least one value")
    return tuple(dict.fromkeys(read(key, item) for item in items))


def is_range(value: object) -> bool:
    return isinstance(value, str) and bool(_RANGE.fullmatch(value.strip()))


def expand_ranges(key: str, value: object, needs_step: bool = False) -> list[object]:
    """A value or a list, with each range in it replaced by its numbers, as text.

    >>> expand_ranges("L", ["1..3", "1e2..1e4 times 10"])
    ['1', '2', '3', '1e2', '1000', '1e4']
    >>> expand_ranges("epsilon", "0.1..0.4 step 0.1")
    ['0.1', '0.2', '0.3', '0.4']
    """
    items: list[object] = []
    for item in as_list(value):
        parts = _RANGE.fullmatch(item.strip()) if isinstance(item, str) else None
        items += _range(key, parts, needs_step) if parts else [item]
    return items


def _range(key: str, parts: re.Match[str], needs_step: bool) -> list[str]:
    """The ends stay as they were typed, so that they are checked as any value is."""
    text, examples = parts[0], "1..32, 1%..20% step 1% or 1..1e6 times 10"
    if "..." in text:
        raise wrong(key, text, "has three points in a row", f"Write a range like {examples}")
    first, last, step = (number(key, part or 1, examples) for part in parts.group(1, 2, 4))
    times = folded(parts[3]) == "times"
    if not parts[3] and (
        (needs_step and last <= 1) or "%" in text or last - first != int(last - first)
    ):
        raise wrong(key, text, "has no step", f"Add one, as in {examples}")
    if last < first:
        raise wrong(key, text, "runs downwards", f"Write {parts[2]}..{parts[1]}")
    if step <= times or (times and first <= 0):
        fix = "Start above 0, with a factor above 1" if times else "Use a step above 0"
        raise wrong(key, text, "never reaches its end", fix)
    numbers = [first]
    while numbers[-1] < last:
        numbers.append(numbers[-1] * step if times else numbers[-1] + step)
        if len(numbers) > limits.RANGE_VALUES:
            problem = f"has more than the limit of {limits.RANGE_VALUES:,} values"
            raise wrong(key, text, problem, "Use a larger step")
    written = [f"{value.normalize():f}" for value in numbers]
    if numbers[-1] != last:
        problem = f"steps from {written[-2]} to {written[-1]}, past its end"
        raise wrong(key, text, problem, f"End it at one of those, or list {parts[2]} beside it")
    return [parts[1], *written[1:-1], parts[2]]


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
