"""Logs that list the sequence numbers of the packets that arrived."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..fields.layout import is_filled
from ..fields.names import says_sequence
from ..fields.numbers import NO_NUMBER
from ..fields.sheet import Sheet, called
from ..fields.text import FIRST
from ..options import Options
from ..reception import Note, Reading, Receiver
from ..sources import Source
from .choice import choose
from .doubts import check_is_the_senders, check_no_losses_listed, check_no_other_lines
from .fields import Fields
from .mixing import check_one_user
from .ranges import read_transmission
from .track import Track


def read_counters(sources: list[Source], options: Options) -> dict[Source, Reading]:
    readings = {source: Reading([], []) for source in sources}
    alike: defaultdict[object, list[Sheet]] = defaultdict(list)
    for sheet in map(Sheet, sources):
        if not _is_empty(sheet):
            alike[_shape(sheet)].append(sheet)
    tracks: list[Track] = []
    for sheets in alike.values():
        tracks += _tracks(Fields(sheets, options), readings)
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


def _is_empty(sheet: Sheet) -> bool:
    """One line of words is the header of an empty log."""
    filled = list(filter(is_filled, sheet.lines))
    return len(filled) <= 1 and not sheet.sample


def _shape(sheet: Sheet) -> object:
    """Logs of one shape get the same field."""
    uses = {name: (numbers != NO_NUMBER).sum() for name, numbers in sheet.sample.items()}
    usual = (name for name in uses if 2 * uses[name] > max(uses.values()))
    return sheet.layout.kind, frozenset(usual)


def _tracks(fields: Fields, readings: dict[Source, Reading]) -> list[Track]:
    options, field = fields.options, choose(fields)
    tracks = fields.tracks(field)
    unnamed = not (options.sequence or says_sequence(field))
    for sheet in fields.sheets:
        own = [track for track in tracks if track.sheet is sheet]
        check_no_losses_listed(own, options)
        for track in own:
            check_one_user(track, options)
            check_no_other_lines(track)
            if unnamed:
                check_is_the_senders(track, options, fields.as_option(field))
        text = f"the sequence number is {called(field)}"
        if field != FIRST:
            text = f"read as {sheet.layout.kind}; {text}"
        if by := sheet.by(options):
            text += f", and each value of {called(by)} is a user"
        if not fields.behaviour(field).steps_by_one:
            text += ", although it never steps by 1"
        elif unnamed and not fields.skips(field) and not fields.behaviour(field).few:
            text += "; it skips nothing, so make sure that the sender counts it"
        readings[sheet.source].notes.append(Note(sheet.source.name, text))
    return tracks
