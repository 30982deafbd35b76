"""Which field is the sequence number, in logs that have the same fields."""

from ..._errors import InputError
from ..._text.cells import folded
from ..fields.names import says_no_counter, says_outcome, says_sequence
from ..fields.sheet import called, listed
from ..fields.text import FIRST
from ..options import Options
from .survey import Survey

_FEW_FIELDS = 4
_OF_USERS = ("sent", "loss", "per", "pdr", "prr")  # headings


def choose(survey: Survey) -> str:
    """By the user's word, by a name that says so, or as the only field that could be it."""
    if survey.options.sequence:
        return _checked(survey, survey.longest.field("sequence", survey.options))
    named = [name for name in survey.common if says_sequence(name)]
    if named:
        return _named(survey, [name for name in named if name in survey.whole] or named)
    if any(folded(name) in _OF_USERS for name in survey.common) and not any(
        map(survey.skips, survey.counters)
    ):
        raise survey.refusal(
            "looks like a users table, which needs no measuring. If it is a log, head its "
            "sequence numbers `seq`."
        )
    first, counters = survey.first, survey.counters
    if first == FIRST and first in survey.whole and not survey.behaviour(first).is_a_date:
        return _first_number(survey)
    if first and first not in counters and _may_count(survey, first):
        counters = [first, *counters]
    if not counters:
        raise _no_counter(survey)
    if survey.behaviour(counters[0]).few and counters != [first]:  # a few lines count by chance
        raise _in_doubt(survey, counters)
    return _checked(survey, _only(survey, counters))


def _named(survey: Survey, named: list[str]) -> str:
    name = _checked(survey, _only(survey, named))
    others = [other for other in survey.counters if other not in named]
    regular = survey.behaviour(name).has_short_steps and not others
    if not (regular or name in survey.counters or _may_count(survey, name)):
        raise _in_doubt(survey, others) if others else _no_counter(survey)
    # It may be the receiver's own count. In Wireshark's RTP analysis, `Packet` is the frame.
    rivals = [other for other in others if other != "Packet" and not survey.behaviour(other).few]
    if rivals and not survey.skips(name) and (rivals := list(filter(survey.skips, rivals))):
        raise _in_doubt(survey, [name, *rivals])
    return FIRST if survey.first_number_extends(name) else name


def _first_number(survey: Survey) -> str:
    """The rule for a log with no names, unless another column is the better counter."""
    others = [name for name in survey.counters if name != FIRST]
    if FIRST not in survey.counters and not _may_count(survey, FIRST):
        raise _in_doubt(survey, others) if others else _no_counter(survey)
    if (behaviour := survey.behaviour(FIRST)).counts and (behaviour.moves == 1).mean() > 0.6:
        # Beside one that mostly steps by 1, one that skips nothing is the count of lines.
        others = [name for name in others if not survey.behaviour(name).few and survey.skips(name)]
    elif behaviour.few:
        others = [name for name in others if len(survey.behaviour(name).moves) > 1]
    return _checked(survey, _only(survey, [FIRST, *others]))


def _may_count(survey: Survey, name: str) -> bool:

    behaviour = survey.behaviour(name)
    if name not in survey.whole or behaviour.fault or says_no_counter(name):
        return False
    if behaviour.is_a_date and not says_sequence(name):
        return False
    if behaviour.few and len(survey.common) > _FEW_FIELDS:  # as with many packets on one line
        return False
    if name != FIRST and not says_sequence(name) and behaviour.repeats > len(behaviour.moves) + 1:
        return False
    regular = survey.lone and behaviour.has_short_steps  # as when every other packet is lost
    return behaviour.may_count or regular or survey.counts_in_disorder(name)


def _only(survey: Survey, names: list[str]) -> str:
    if not all(survey.agree(names[0], other) for other in names[1:]):
        raise _in_doubt(survey, names)
    return names[0]


def _checked(survey: Survey, name: str) -> str:
    survey.check(name, _advice(survey, name))
    return name


def _in_doubt(survey: Survey, names: list[str]) -> InputError:
    names = list(map(survey.as_option, names))
    choices = survey.options.choices([name for name in names if name != FIRST])
    if len(names) > 1:
        problem = f"{listed(names)} could each be the sequence number"
        return survey.refusal(f"{problem}. Name the one that the sender counts: {choices}.")
    problem = f"{called(names[0])} counts like a sequence number, but nothing says that it is one"
    return survey.refusal(f"{problem}. If the sender counts it, give {choices}.")


def _no_counter(survey: Survey) -> InputError:
    first = survey.first
    if first is None:
        return survey.refusal(
            "has text but no sequence numbers. Leave it out, or empty it if this receiver heard "
            "nothing."
        )
    if first == FIRST or survey.lone:
        _checked(survey, first)
    problem = f"no field is plainly a sequence number, among {listed(survey.shown)}"
    if survey.lone:
        problem = f"{called(first)} does not plainly count packets"
    return survey.refusal(f"{problem}. {_advice(survey, None)}")


def _advice(survey: Survey, rejected: str | None) -> str:
    """Only fields that would then be read as counters are offered."""
    options = survey.options
    flags = [name for name in survey.longest.flags if survey.lone or says_outcome(name)]
    if flags and not survey.counters:
        return trace_advice(options)
    others = [name for name in survey.counters if name != rejected] or [
        name
        for name in survey.whole
        if name != rejected and not says_no_counter(name) and survey.could_count(name)
    ]
    others = [name for name in dict.fromkeys(map(survey.as_option, others)) if name != FIRST]
    if not others:
        return "Log a number that the sender raises by 1 for each packet, a packet to a line."
    sender = f"the sender raises {listed(others, 'or')} by 1 for each packet"
    return f"Only if {sender}, give {options.choices(others)}."


def trace_advice(options: Options) -> str:
    one, zero = options.spelt("lost", 1), options.spelt("lost", 0)
    return f"If it has a digit for each packet, give {one} where 1 marks a loss, or else {zero}."
