"""One row of a users table: the link that its cells describe."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from .._errors import InputError, shown, wrong
from .._model import Group
from .._text.cells import THOUSANDS
from . import values
from .links import make_link, read_burst
from .schema import VALUES
from .sheet import RATIOS, Header

_MOST_PACKETS = 2**64


def read_group(cells: Mapping[str, str], header: Header) -> Group:
    """Without its name. `cells` are by role."""

    def whole(role: str, least: int, most: int) -> int:
        text = _ungrouped(role, _filled(role, cells), header.delimiter)
        return values.whole_number(role, _pointed(text), {"minimum": least, "maximum": most})

    counters = [role for role in ("received", "lost") if role in cells and "sent" in cells]
    filled = [role for role in counters if cells[role]]
    sent = whole("sent", 1, _MOST_PACKETS) if filled or cells.get("sent") else None
    ratios = [role for role in RATIOS if role in cells]
    given = [role for role in ratios if cells[role]]
    if sent and filled:
        loss = _counted_loss(sent, {role: whole(role, 0, _MOST_PACKETS) for role in filled})
        source = "the counters give"
    else:
        first = (given or ratios or counters)[0]
        loss = _as_loss(first, Fraction(_ratio(first, _filled(first, cells), header)))
        source = f"the {first} gives"
    for role in given:
        _check_agrees(role, cells[role], header, _as_loss(role, loss), source)
    burst = read_burst("burst", _pointed(cells["burst"])) if cells.get("burst") else None
    count = whole("count", 1, VALUES["L"]["maximum"]) if "count" in cells else 1
    return Group(make_link(float(loss), burst), count, sent=sent)


def _filled(role: str, cells: Mapping[str, str]) -> str:
    if not cells[role]:
        raise InputError(f"{role} is empty. Fill it in, or delete the row.")
    return cells[role]


def _pointed(text: str) -> str:
    """With a decimal point in place of a decimal comma."""
    return text.replace(",", ".") if text.count(",") == 1 and "." not in text else text


def _ungrouped(role: str, text: str, delimiter: str) -> str:
    """
    >>> [_ungrouped("sent", text, ",") for text in ("12 000", "12,000", "1.200.000", "12.0")]
    ['12000', '12000', '1200000', '12.0']
    """
    if not (grouped := THOUSANDS.fullmatch(text)):
        return text
    mark, digits = grouped[1], text.replace(grouped[1], "")
    if mark in ".," and mark != delimiter and not grouped[2]:
        raise wrong(role, text, "is ambiguous", f"Write {digits} if {mark!r} marks thousands")
    return digits


def _ratio(role: str, text: str, header: Header) -> Decimal:
    percent = "%" if header.in_percent(role) and not text.endswith("%") else ""
    ratio = values.number(role, _pointed(text), "0.01 or 1%").scaleb(-2 if percent else 0)
    if 1 < ratio <= 100 and not (percent or text.endswith("%")):
        fix = f"Write {text}% for a percentage, or head the column `{role} %`"
        raise wrong(role, text, "is above 1", fix)
    if not 0 <= ratio <= 1:
        raise wrong(role, text + percent, "is not a probability", "Use 0 to 1, or 0% to 100%")
    return ratio


def _as_loss(role: str, ratio: Fraction) -> Fraction:
    """The loss for a column's ratio. It is its own inverse."""
    return 1 - ratio if role == "pdr" else ratio


def _counted_loss(sent: int, counters: Mapping[str, int]) -> Fraction:
    for role, packets in counters.items():
        if packets > sent:
            fix = "Count each packet once, and check that the columns are not swapped"
            raise wrong(role, packets, f"is more than the {sent} sent", fix)
    lost = {sent - n if role == "received" else n for role, n in counters.items()}
    if len(lost) > 1:
        raise InputError(
            f"{counters['received']} received and {counters['lost']} lost do not add up to the "
            f"{sent} sent. Correct them, or delete one column."
        )
    return Fraction(lost.pop(), sent)


def _check_agrees(role: str, text: str, header: Header, exact: Fraction, source: str) -> None:
    """A ratio may be rounded, by a person or to a float."""
    ratio = _ratio(role, text, header)
    half_a_digit = Fraction(10) ** int(ratio.as_tuple().exponent) / 2
    if abs(Fraction(ratio) - exact) > half_a_digit + exact / 10**14:
        raise InputError(
            f"{role} is {shown(text)}, but {source} {float(exact):.6g}. Correct one of them, or "
            "delete the columns that you do not mean."
        )
