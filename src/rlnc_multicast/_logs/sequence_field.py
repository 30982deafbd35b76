"""Which field of a log is the sequence number."""

import re
from functools import cache, cached_property

import numpy as np

from .._errors import InputError
from .._text.cells import THOUSANDS, folded
from .._text.whole_numbers import BAD_NUMBER, NO_NUMBER
from .behaviour import Behaviour, repeats_by_chance, skips
from .checks import telling_apart
from .field_names import says_no_counter, says_outcome, says_sequence, says_time
from .fields import SAMPLE, Log, Track, called, listed, not_whole, tracks_of
from .layouts import FIRST
from .options import Options
from .reception import distinct

_PACKET = re.compile(r"\W*(?:packet|pkt)\W*\d+\W*", re.IGNORECASE)
_FEW_FIELDS = 4
_OF_USERS = ("sent", "loss", "per", "pdr", "prr")  # headings


class Survey:
    """Logs that have the same fields. They are judged together, since a short one shows little."""

    def __init__(self, logs: list[Log]) -> None:
        self.logs, self.options = logs, logs[0].options
        self.longest = max(logs, key=lambda log: len(log.lines))
        self.behaviour, self.tracks = cache(self._behaviour), cache(self._tracks)
        sample = self.longest.sample
        # The first number on each line may also be a key, whose name it then takes, or a column.
        self.twin = twin = _twin_of_first(self.longest)
        alias = FIRST if twin and not twin.isdigit() else twin
        # The fields with digits on many lines. A column that some lack would show them as lost.
        uses = {name: int((numbers != NO_NUMBER).sum()) for name, numbers in sample.items()}
        least = min(10, max(uses.values(), default=0) / 5)
        names = [n for n in uses if uses[n] >= (0.8 * uses.get(FIRST, 0) if n.isdigit() else least)]
        self.common = [name for name in names if name not in (self.longest.by, alias)]
        self.lone = len(self.common) == 1
        self.first = next(iter(self.common), None)
        if FIRST in sample:
            self.first = twin if alias == FIRST else FIRST
        # The fields that hold whole numbers on most lines.
        bad = {name: (sample[name] == BAD_NUMBER).sum() for name in sample}
        self.whole = [name for name in sample if (sample[name] >= 0).sum() >= max(1, bad[name])]

    def as_option(self, name: str) -> str:
        return (self.twin or FIRST) if name == FIRST else name

    @cached_property
    def counters(self) -> list[str]:
        """The fields that count, at least for each user, and whose names do not deny it."""
        names = [name for name in self.common if name in self.whole and not says_no_counter(name)]
        return [name for name in names if not self.behaviour(name).is_a_date and self._counts(name)]

    def _counts(self, name: str) -> bool:
        lines, numbers = self.longest.numbered_lines(name), self.longest.sample_numbers(name)
        return self.behaviour(name).counts or bool(telling_apart(self.longest, lines, numbers))

    def counts_in_disorder(self, name: str) -> bool:
        """Tell whether this is a counter whose lines were shuffled, or sorted by something else."""
        if self.behaviour(name).ordered:
            return False
        logs = [track.numbers for track in self.tracks(name) if len(track.numbers)]
        repeats, by_chance = np.sum([repeats_by_chance(numbers) for numbers in logs], axis=0)
        if by_chance < 2 or repeats > by_chance / 4:
            return False
        return Behaviour([distinct(numbers)[:SAMPLE] for numbers in logs]).counts

    def checked(self, name: str) -> str:
        """Refuse a field that is no sequence number, whatever its name or the user may say."""
        log, behaviour = self.longest, self.behaviour(name)
        if name not in log.sample:
            raise _refusal(self, f"{called(name)} holds no number.", name)
        if name not in self.whole:
            at = int((log.sample[name] == BAD_NUMBER).argmax())
            (cell,) = log.layout.number_cells(f"{log.lines[at]}\n", name, log.layout.above + at)
            problem, line = not_whole(name, cell), log.layout.above + at + 1
            if THOUSANDS.fullmatch(cell):
                raise log.source.refusal(f"{problem} Save it with no mark for thousands.", line)
            raise _refusal(self, problem, name, line)
        timed = says_time(name) and not (behaviour.counts or behaviour.few)
        if (fault := "is a time" if timed else behaviour.fault) and name not in self.counters:
            raise _refusal(self, f"{called(name)} {fault}, so it is no sequence number.", name)
        return name

    def _behaviour(self, name: str) -> Behaviour:
        samples = []
        for log in self.logs:
            if len(numbers := log.sample_numbers(name)) and log.by:
                labels = np.array(log.cells(log.numbered_lines(name), log.by))
                samples += [numbers[labels == label] for label in np.unique(labels)]
            else:
                samples.append(numbers)
        return Behaviour(samples)

    def _tracks(self, name: str) -> list[Track]:
        for log in (log for log in self.logs if name not in log.layout.names):
            raise log.refusal(f"lacks {called(name)}, which the other logs have.")
        return [track for log in self.logs for track in tracks_of(log, name)]

    def skips(self, name: str) -> bool:
        return any(skips(track.numbers) for track in self.tracks(name))

    def agree(self, one: str, other: str) -> bool:
        """Tell whether either would give the same packets, since they differ by a constant."""
        ones, others = self.tracks(one), self.tracks(other)
        if [len(track.numbers) for track in ones] != [len(track.numbers) for track in others]:
            return False
        offsets = (a.numbers - b.numbers for a, b in zip(ones, others, strict=True))
        ends = {int(end(gap)) for gap in offsets if len(gap) for end in (np.min, np.max)}
        return len(ends) < 2

    def first_number_extends(self, key: str) -> bool:
        """Tell whether lines without the key go on with its count: "packet 9" after "seq=8"."""
        if key != self.twin:
            return False
        log = self.longest
        extra = set(log.numbered_lines(FIRST)) - set(log.numbered_lines(key))
        rising = bool((np.diff(log.sample_numbers(FIRST)) > 0).all())
        return bool(extra) and rising and all(map(_PACKET.fullmatch, extra))


def _twin_of_first(log: Log) -> str | None:
    for name, numbers in log.sample.items() if FIRST in log.sample else ():
        has, first = numbers != NO_NUMBER, log.sample[FIRST]
        most = has.sum() >= (first != NO_NUMBER).sum() / 2
        if name != FIRST and most and (numbers == first)[has].mean() > 0.9:
            return name
    return None


def sequence_field(survey: Survey) -> str:
    """Choose the field that the user names, one whose name says so, or the only one that counts."""
    if survey.options.sequence:
        return survey.checked(survey.longest.field("sequence"))
    named = [name for name in survey.common if says_sequence(name)]
    if named:
        return _named(survey, [name for name in named if name in survey.whole] or named)
    of_users = any(folded(name) in _OF_USERS for name in survey.common)
    if of_users and not any(map(survey.skips, survey.counters)):
        fix = f"For a log, give {survey.options.spelt('sequence', 'NAME')}."
        raise survey.longest.source.refusal(f"looks like a users table, not a log. {fix}")
    first, counters = survey.first, survey.counters
    if first == FIRST and first in survey.whole and not survey.behaviour(first).is_a_date:
        return _first_number(survey)
    if first and first not in counters and _may_count(survey, first):
        counters = [first, *counters]
    if not counters:
        raise _no_counter(survey)
    if survey.behaviour(counters[0]).few and counters != [first]:  # a few lines count by chance
        raise _in_doubt(survey, counters)
    return survey.checked(_only(survey, counters))


def _named(survey: Survey, named: list[str]) -> str:
    name = survey.checked(_only(survey, named))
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
    """In a log with no names, take the first number, unless a column is the better counter."""
    others = [name for name in survey.counters if name != FIRST]
    if FIRST not in survey.counters and not _may_count(survey, FIRST):
        raise _in_doubt(survey, others) if others else _no_counter(survey)
    if (behaviour := survey.behaviour(FIRST)).counts and (behaviour.moves == 1).mean() > 0.6:
        # Beside one that mostly steps by 1, one that skips nothing is the count of lines.
        others = [name for name in others if not survey.behaviour(name).few and survey.skips(name)]
    elif behaviour.few:
        others = [name for name in others if len(survey.behaviour(name).moves) > 1]
    return survey.checked(_only(survey, [FIRST, *others]))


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


def _in_doubt(survey: Survey, names: list[str]) -> InputError:
    names = list(map(survey.as_option, names))
    choices = survey.options.choices("sequence", [name for name in names if name != FIRST])
    problem = f"{called(names[0])} counts, but nothing says that it is the sequence number. If so,"
    if len(names) > 1:
        problem = f"{listed(names)} could each be the sequence number. For the sender's count,"
    return survey.longest.source.refusal(f"{problem} give {choices}.")


def _no_counter(survey: Survey) -> InputError:
    if survey.first is None:
        fix = "Leave it out, or empty it if this receiver heard nothing."
        return survey.longest.refusal(f"has text but no sequence numbers. {fix}")
    if survey.first == FIRST or survey.lone:
        survey.checked(survey.first)
    fields = listed(list(map(survey.as_option, survey.common)))
    return _refusal(survey, f"no field plainly counts packets, among {fields}.", "")


def _refusal(survey: Survey, problem: str, rejected: str, line: int | None = None) -> InputError:
    """Offer another field that counts, or one that is a trace, or else a pattern."""
    options, log = survey.options, survey.longest
    others = [survey.as_option(name) for name in survey.counters if name != rejected]
    if others := [name for name in others if name != FIRST]:
        fix = f"If the sender counts {listed(others)}, give {options.choices('sequence', others)}."
        return log.source.refusal(f"{problem} {fix}", line)
    for name in () if survey.counters else log.flags:
        alone = [name] == list(map(survey.as_option, survey.common))
        if alone or (says_outcome(name) and log.sample_numbers(name).std()):
            fix = f"{called(name)} may be a trace: name it with {options.spelt('sequence', name)}."
            return log.source.refusal(f"{problem} {fix} {trace_advice(options)}", line)
    return log.refusal(problem, line)


def trace_advice(options: Options) -> str:
    one, zero = options.spelt("lost", 1), options.spelt("lost", 0)
    return f"If it has a digit for each packet, give {one} where 1 marks a loss, or else {zero}."
