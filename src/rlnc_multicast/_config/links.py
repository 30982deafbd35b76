"""Bursty links as people give them, and the refusal of those that cannot exist."""

import math
import re

from .._errors import InputError, wrong
from .._model import Chain, Link
from .._model.link import as_typed
from . import values

_GEMODEL = ("p", "r", "loss when bad", "loss when good")


def make_link(epsilon: float, burst: float | None, key: str = "burst", interleave: int = 1) -> Link:
    """Bursts are at least one packet apart, so a high erasure rate needs long ones."""
    if burst is not None and epsilon < 1:
        shortest = as_typed(epsilon) / (1 - as_typed(epsilon))
        if as_typed(burst) < shortest:
            problem = f"is too short for an erasure rate of {epsilon}"
            fix = (
                f"Use a burst of at least {math.ceil(shortest * 1000) / 1000:.15g}, or a lower rate"
            )
            raise wrong(key, int(burst) if burst.is_integer() else burst, problem, fix)
    return Link(epsilon, burst, interleave=interleave)


def check_interleaved(link: Link) -> Link:
    if link.frozen:
        problem = f"keeps a generation in one state of a link that alternates ({link.label})"
        raise wrong("interleave", link.interleave, problem, "Use an odd depth")
    return link


def read_gemodel(value: object) -> Link:
    """In the order and with the defaults of netem's `loss gemodel`.

    >>> read_gemodel("10%").gemodel
    Chain(p=0.1, r=0.9, loss_bad=1.0, loss_good=0.0)
    """
    given = [part for item in values.as_list(value) for part in _words(item)]
    if not 1 <= len(given) <= len(_GEMODEL):
        fix = f"Give one to four percentages: {', '.join(_GEMODEL)}"
        raise wrong("gemodel", value, f"has {len(given)} values", fix)
    rates = [_percentage(f"gemodel {name}", v) for name, v in zip(_GEMODEL, given, strict=False)]
    defaults = [float(1 - as_typed(rates[0])), 1.0, 0.0]
    chain = Chain(*rates, *defaults[len(rates) - 1 :])
    if chain.p == chain.r == 0:
        raise InputError(
            "gemodel has p = 0 and r = 0, a chain that never moves and so has no mean loss. "
            "Raise p or r, or give the erasure rate as epsilon."
        )
    return Link.from_gemodel(chain)


def _words(item: object) -> list[object]:
    """A string may hold several values, as copied from a `tc` command."""
    if not isinstance(item, str):
        return [item]
    return list(re.sub(r"\s*%,?", "% ", item).replace(", ", " ").removesuffix(",").split())


def _percentage(key: str, value: object) -> float:
    number = values.number(key, value, "1%")
    if number != 0 and not str(value).endswith("%"):
        fix = f"Write {value}% if that is meant, as netem would read it"
        fraction = f", or {number.scaleb(2):f}% for the fraction" if 0 < number <= 1 else ""
        raise wrong(key, value, "has no %", fix + fraction)
    if not 0 <= number <= 1:
        raise wrong(key, value, "is not a probability", "Use 0% to 100%")
    return abs(float(number))
