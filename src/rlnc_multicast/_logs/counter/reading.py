"""Logs that list the sequence numbers of the packets that arrived."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import groupby

import numpy as np

from ..fields.layout import is_filled
from ..fields.names import says_sequence
from ..fields.numbers import NO_NUMBER
from ..fields.sheet import Sheet, called
from ..fields.text import FIRST, Text
from ..options import Options
from ..reception import Note, Reading, Receiver
from ..sources import Source
from .choice import choose
from .doubts import check_is_decimal, check_is_the_senders, check_no_other_lines
from .mixing import check_one_user
from .outcomes import check_one_kind_of_line, check_only_arrivals
from .ranges import read_transmission
from .survey import Survey
from .track import Track


def read_counters(sources: list[Source], options: Options) -> dict[Source, Reading]:
    readings = {source: Reading([], []) for source in sources}
    alike: defaultdict[object, list[Sheet]] = defaultdict(list)
    all_sheets = [Sheet(source) for source in sources]
    titles = {_without_digits(line) for sheet in all_sheets for line in sheet.title}
    for sheet in all_sheets:
        if not _is_empty(sheet, titles):
            alike[_shape(sheet)].append(sheet)
    tracks: list[Track] = []
    for sheets in alike.values():
        tracks += _tracks(Survey(sheets, options), readings)
    if not (tracks := [track for track in tracks if len(track.numbers)]):
        raise sources[0].refusal(
            "no log holds a sequence number, so what was sent is unknown. Add the log of a "
            "receiver that heard something, or the sender's."
        )
    if options.by and len(sources) > 1:
        tracks = [replace(t, label=f"{t.sheet.source.name} {t.label}") for t in tracks]
    for transmission in [[track] for track in tracks] if options.separate else [tracks]:
        receivers, notes = read_transmission(transmission, options)
        for track, receiver in zip(transmission, receivers, strict=True):
            readings[track.sheet.source].receivers.append(receiver)
        readings[transmission[0].sheet.source].notes.extend(notes)
    for source in (source for source in sources if not readings[source].receivers):
        if options.separate or options.by:
            raise source.refusal(
                "has no packet, so its user or what was sent is unknown. Leave it out."
            )
        readings[source].receivers.append(
            Receiver(source.name, receivers[0].sent, 0, np.empty(0, np.int64))
        )
        readings[source].notes.append(Note(source.name, "no packet, so all count as lost"))
    return readings


def _is_empty(sheet: Sheet, titles: set[str]) -> bool:
    """An empty log may have a line of words, or the title and header that the others have."""
    filled = list(filter(is_filled, sheet.lines))
    titled = all(_without_digits(line) in titles - {""} for line in filled)
    return titled or (len(filled) == 1 and not sheet.sample)


def _without_digits(line: str) -> str:
    return re.sub(r"[\W\d]", "", line)


def _shape(sheet: Sheet) -> object:
    """Logs of one shape get the same field."""
    uses = {name: (numbers != NO_NUMBER).sum() for name, numbers in sheet.sample.items()}
    usual = (name for name in uses if 2 * uses[name] > max(uses.values()))
    return sheet.layout.kind, frozenset(usual)


def _tracks(survey: Survey, readings: dict[Source, Reading]) -> list[Track]:
    options, field = survey.options, choose(survey)
    tracks = survey.tracks(field)
    unnamed = not (options.sequence or says_sequence(field))
    caution = ""
    if not survey.behaviour(field).steps_by_one:
        caution = ", although it never steps by 1"
    elif unnamed and not survey.behaviour(field).few and not survey.skips(field):
        caution = "; it skips nothing, so make sure that the sender counts it"
    for sheet, grouped in groupby(tracks, lambda track: track.sheet):
        own = list(grouped)
        check_only_arrivals(own, options)
        for track in own:
            check_is_decimal(track)
            check_one_user(track, options)
            check_one_kind_of_line(track, options)
            check_no_other_lines(track)
            if unnamed:
                check_is_the_senders(track, options, survey.as_option(field))
        text = f"the sequence number is {called(field)}"
        if field != FIRST:
            text = f"read as {sheet.layout.kind}; {text}"
        if by := sheet.by(options):
            text += f", and each value of {called(by)} is a user"
        texts = [text + caution]
        lines = [track.lines for track in own if len(track.lines)]
        span = max((each[-1] for each in lines), default=-1) + 1 - sheet.layout.above
        if not isinstance(sheet.layout, Text) and span > sum(map(len, lines)):
            texts.append("lines with no sequence number are skipped")
        readings[sheet.source].notes.extend(Note(sheet.source.name, text) for text in texts)
    return tracks
