"""The fields of logs that are alike, and how each behaves over all of them."""

import re
from functools import cached_property

import numpy as np

from ..._errors import InputError
from ..fields.names import says_no_counter, says_time
from ..fields.numbers import BAD_NUMBER, NO_NUMBER
from ..fields.sheet import SAMPLE, Sheet, called, not_whole
from ..fields.text import FIRST
from ..options import Options
from ..reception import Numbers, distinct
from .behaviour import SHORT_STEP, Behaviour, repeats_by_chance, skips
from .mixing import telling_apart
from .track import Track, tracks_of

_PACKET = re.compile(r"\W*(?:packet|pkt)\W*\d+\W*", re.IGNORECASE)


class Survey:
    """Judged together, since a receiver that heard little shows little."""

    def __init__(self, sheets: list[Sheet], options: Options) -> None:
        self.sheets, self.options = sheets, options
        self.longest = max(sheets, key=lambda sheet: len(sheet.lines))
        self._behaviours: dict[str, Behaviour] = {}
        self._tracks: dict[str, list[Track]] = {}

    def refusal(self, problem: str) -> InputError:
        return self.longest.source.refusal(problem)

    @cached_property
    def common(self) -> list[str]:
        """Those with digits on more than the odd line. The first number may go by its key."""
        sample = self.longest.sample
        uses = {name: int((numbers != NO_NUMBER).sum()) for name, numbers in sample.items()}
        least = min(10, max(uses.values(), default=0) / 5)
        # A column that many lines lack would show their packets as lost.
        names = [n for n in uses if uses[n] >= (0.8 * uses.get(FIRST, 0) if n.isdigit() else least)]
        by = self.longest.by(self.options)
        return [name for name in names if name != by and name != self._alias_of_first]

    @cached_property
    def first(self) -> str | None:
        """The field that holds the first number on each line."""
        if FIRST not in self.longest.sample:
            return next(iter(self.common), None)
        return self._twin if self._alias_of_first == FIRST else FIRST

    @cached_property
    def _twin(self) -> str | None:
        """The key, or else the column, that has the first number."""
        sample = self.longest.sample
        for name, numbers in sample.items() if FIRST in sample else ():
            has = numbers != NO_NUMBER
            most = has.sum() >= (sample[FIRST] != NO_NUMBER).sum() / 2
            if name != FIRST and most and (numbers == sample[FIRST])[has].mean() > 0.9:
                return name
        return None

    @property
    def _alias_of_first(self) -> str | None:
        """Of those two names for one field, the one that is not used."""
        return self._twin if not self._twin or self._twin.isdigit() else FIRST

    def as_option(self, name: str) -> str:
        return (self._twin or FIRST) if name == FIRST else name

    @property
    def shown(self) -> list[str]:
        return [self.as_option(name) for name in self.common]

    @property
    def lone(self) -> bool:
        return len(self.common) == 1

    @cached_property
    def whole(self) -> list[str]:
        """Those that hold whole numbers, but for the odd line."""
        sample = self.longest.sample.items()
        return [n for n, each in sample if (each >= 0).sum() >= max(1, (each == BAD_NUMBER).sum())]

    @cached_property
    def counters(self) -> list[str]:
        """Those that count, at least once users are told apart, and whose names do not deny it."""
        names = [name for name in self.common if name in self.whole and not says_no_counter(name)]
        return [
            name
            for name in names
            if not self.behaviour(name).is_a_date
            and (self.behaviour(name).counts or self._counts_for_each_user(name))
        ]

    def _counts_for_each_user(self, name: str) -> bool:
        lines, numbers = self.longest.numbered_lines(name), self.longest.sample_numbers(name)
        return telling_apart(self.longest, lines, numbers) is not None

    def could_count(self, name: str) -> bool:
        """With heavy losses, or from a number that looks like a date."""
        behaviour = self.behaviour(name)
        short = len(behaviour.gaps) > 0 and behaviour.gaps.min() <= SHORT_STEP
        steady = behaviour.ordered and behaviour.repeats <= len(behaviour.moves)
        return bool(short and steady and not behaviour.fault)

    def counts_in_disorder(self, name: str) -> bool:
        """Whether this is a counter whose lines were shuffled, or sorted by something else."""
        if self.behaviour(name).ordered:
            return False
        logs = [track.numbers for track in self.tracks(name) if len(track.numbers)]
        repeats, by_chance = np.sum([repeats_by_chance(numbers) for numbers in logs], axis=0)
        if by_chance < 2 or repeats > by_chance / 4:
            return False
        return Behaviour.of([distinct(numbers)[:SAMPLE] for numbers in logs]).counts

    def check(self, name: str, advice: str) -> None:
        """Refuse a field that is no sequence number, whatever its name or the user may say."""
        sheet, behaviour = self.longest, self.behaviour(name)
        if name not in sheet.sample:
            raise self.refusal(f"{called(name)} holds no number. {advice}")
        if name not in self.whole:
            at = int((sheet.sample[name] == BAD_NUMBER).argmax())
            line = sheet.layout.above + at
            (cell,) = sheet.layout.number_cells(f"{sheet.lines[at]}\n", name, line)
            raise sheet.source.refusal(not_whole(name, cell, advice), line + 1)
        timed = says_time(name) and not (behaviour.counts or behaviour.few)
        if name not in self.counters and (fault := "is a time" if timed else behaviour.fault):
            raise self.refusal(f"{called(name)} {fault}, so it is no sequence number. {advice}")

    def behaviour(self, name: str) -> Behaviour:
        if name not in self._behaviours:
            samples = [each for sheet in self.sheets for each in self._samples(sheet, name)]
            self._behaviours[name] = Behaviour.of(samples)
        return self._behaviours[name]

    def _samples(self, sheet: Sheet, name: str) -> list[Numbers]:
        numbers = sheet.sample_numbers(name)
        if not (len(numbers) and (by := sheet.by(self.options))):
            return [numbers]
        labels = np.array(sheet.cells(sheet.numbered_lines(name), by))
        return [numbers[labels == label] for label in np.unique(labels)]

    def tracks(self, name: str) -> list[Track]:
        """In full."""
        if name not in self._tracks:
            for sheet in (sheet for sheet in self.sheets if name not in sheet.layout.names):
                raise sheet.source.refusal(f"lacks {called(name)}. Give it the others' fields.")
            self._tracks[name] = [t for s in self.sheets for t in tracks_of(s, name, self.options)]
        return self._tracks[name]

    def skips(self, name: str) -> bool:
        return any(skips(track.numbers) for track in self.tracks(name))

    def agree(self, one: str, other: str) -> bool:
        """Whether either would give the same packets, since they differ by a constant."""
        ones, others = self.tracks(one), self.tracks(other)
        if [len(track.numbers) for track in ones] != [len(track.numbers) for track in others]:
            return False
        offsets = (a.numbers - b.numbers for a, b in zip(ones, others, strict=True))
        ends = {int(end(each)) for each in offsets if len(each) for end in (np.min, np.max)}
        return len(ends) < 2

    def first_number_extends(self, key: str) -> bool:
        """Whether lines without the key go on with its count, as "packet 9" does after "seq=8"."""
        if key != self._twin:
            return False
        sheet = self.longest
        extra = set(sheet.numbered_lines(FIRST)) - set(sheet.numbered_lines(key))
        rising = bool((np.diff(sheet.sample_numbers(FIRST)) > 0).all())
        return bool(extra) and rising and all(map(_PACKET.fullmatch, extra))
