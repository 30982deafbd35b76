"""Which field is the sequence number, in logs that have the same fields."""

from ..._errors import InputError
from ..fields.names import says_no_counter, says_outcome, says_sequence
from ..fields.sheet import called, listed
from ..fields.text import FIRST
from ..options import Options
from .fields import Fields

_FEW_FIELDS = 4


def choose(fields: Fields) -> str:
    """By the user's word, by a name that says so, or as the only field that could be it."""
    if fields.options.sequence:
        return _checked(fields, fields.longest.field("sequence", fields.options))
    named = [name for name in fields.common if says_sequence(name)]
    if named:
        return _named(fields, [name for name in named if name in fields.whole] or named)
    first, counters = fields.first, fields.counters
    if first == FIRST and first in fields.whole and not fields.behaviour(first).is_a_date:
        return _first_number(fields)
    if first and first not in counters and _may_count(fields, first):
        counters = [first, *counters]
    if not counters:
        raise _no_counter(fields)
    if fields.behaviour(counters[0]).few and counters != [first]:  # a few lines count by chance
        raise _in_doubt(fields, counters)
    return _checked(fields, _only(fields, counters))


def _named(fields: Fields, named: list[str]) -> str:
    name = _checked(fields, _only(fields, named))
    others = [other for other in fields.counters if other not in named]
    regular = fields.behaviour(name).has_short_steps and not others
    if not (regular or name in fields.counters or _may_count(fields, name)):
        raise _in_doubt(fields, others) if others else _no_counter(fields)
    # It may be the receiver's own count. In Wireshark's RTP analysis, `Packet` is the frame.
    rivals = [other for other in others if other != "Packet" and not fields.behaviour(other).few]
    if rivals and not fields.skips(name) and (rivals := list(filter(fields.skips, rivals))):
        raise _in_doubt(fields, [name, *rivals])
    return FIRST if fields.first_number_extends(name) else name


def _first_number(fields: Fields) -> str:
    """The rule for a log with no names, unless another column is the better counter."""
    others = [name for name in fields.counters if name != FIRST]
    if FIRST not in fields.counters and not _may_count(fields, FIRST):
        raise _in_doubt(fields, others) if others else _no_counter(fields)
    if (behaviour := fields.behaviour(FIRST)).counts and (behaviour.moves == 1).mean() > 0.6:
        # Beside one that mostly steps by 1, one that skips nothing is the count of lines.
        others = [name for name in others if not fields.behaviour(name).few and fields.skips(name)]
    elif behaviour.few:
        others = [name for name in others if len(fields.behaviour(name).moves) > 1]
    return _checked(fields, _only(fields, [FIRST, *others]))


def _may_count(fields: Fields, name: str) -> bool:
    """A lone column may also have lost packets so regularly that it never steps by 1."""
    behaviour = fields.behaviour(name)
    if name not in fields.whole or behaviour.fault or says_no_counter(name):
        return False
    if behaviour.is_a_date and not says_sequence(name):
        return False
    if behaviour.few and len(fields.common) > _FEW_FIELDS:  # as with many packets on one line
        return False
    regular = fields.lone and behaviour.has_short_steps
    return behaviour.may_count or regular or fields.counts_in_disorder(name)


def _only(fields: Fields, names: list[str]) -> str:
    if not all(fields.agree(names[0], other) for other in names[1:]):
        raise _in_doubt(fields, names)
    return names[0]


def _checked(fields: Fields, name: str) -> str:
    if fault := fields.fault(name):
        raise fields.refusal(f"{fault[0]} {_advice(fields, name)}", fault[1])
    return name


def _in_doubt(fields: Fields, names: list[str]) -> InputError:
    names = list(map(fields.as_option, names))
    choices = fields.options.choices([name for name in names if name != FIRST])
    if len(names) > 1:
        problem = f"{listed(names)} could each be the sequence number"
        return fields.refusal(f"{problem}. Name the one that the sender counts: {choices}.")
    problem = f"{called(names[0])} counts like a sequence number, but nothing says that it is one"
    return fields.refusal(f"{problem}. If the sender counts it, give {choices}.")


def _no_counter(fields: Fields) -> InputError:
    first = fields.first
    if first is None:
        return fields.refusal(
            "has text but no sequence numbers. Leave it out, or empty it if this receiver heard "
            "nothing."
        )
    if first == FIRST or fields.lone:
        _checked(fields, first)
    problem = f"no field is plainly a sequence number, among {listed(fields.shown)}"
    if fields.lone:
        problem = f"{called(first)} does not plainly count packets"
    return fields.refusal(f"{problem}. {_advice(fields, None)}")


def _advice(fields: Fields, rejected: str | None) -> str:
    """Only fields that would then be read as counters are offered."""
    options = fields.options
    flags = [name for name in fields.longest.flags if fields.lone or says_outcome(name)]
    if flags and not fields.counters:
        return trace_advice(options)
    others = [name for name in fields.counters if name != rejected] or [
        name
        for name in fields.whole
        if name != rejected and not says_no_counter(name) and fields.could_count(name)
    ]
    others = [name for name in dict.fromkeys(map(fields.as_option, others)) if name != FIRST]
    if not others:
        return "Log a number that the sender raises by 1 for each packet, a packet to a line."
    sender = f"the sender raises {listed(others, 'or')} by 1 for each packet"
    return f"Only if {sender}, give {options.choices(others)}."


def trace_advice(options: Options) -> str:
    one, zero = options.spelt("lost", 1), options.spelt("lost", 0)
    return f"If it has a digit for each packet, give {one} where 1 marks a loss, or else {zero}."
