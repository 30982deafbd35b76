"""The one reader of logs: it tells each file's format, and gathers the receivers."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np

from .._errors import printable
from .._text.whole_numbers import NO_NUMBER
from .behaviour import Behaviour
from .checks import check_is_the_senders, check_reading
from .counters import read_transmission
from .field_names import says_sequence
from .fields import SAMPLE, Log, Track, called, tracks_of
from .iperf import is_iperf, read_iperf
from .layouts import FIRST, Text, is_filled
from .options import Options
from .ping import TOOLS, is_ping, is_windows_ping, read_ping, read_tool, read_windows_ping
from .reception import Note, Reading, Receiver, Reception
from .sequence_field import Survey, sequence_field
from .sources import Source, find_sources
from .traces import check_no_traces, find_status, read_trace

_READERS: list[tuple[Callable[[str], bool], Callable[[Source], Reading]]] = [
    (is_iperf, read_iperf),
    (is_ping, read_ping),
    (is_windows_ping, read_windows_ping),
    *((tool.wrote, partial(read_tool, tool)) for tool in TOOLS),
]
_Readings = dict[Source, Reading]
_MOST_NAMED = 3  # logs in one note
_MOST_NOTES = 8
_LONGEST_QUOTE = 120  # characters


def read_reception(paths: Sequence[str], options: Options) -> Reception:
    readings = {source: Reading([], []) for source in find_sources(paths, options)}
    for source in [] if options.pattern else readings:
        head = source.head()
        readers = [read for recognises, read in _READERS if recognises(head)]
        if len(readers) > 1:
            raise source.refusal("has the output of several tools. Give each a file.", group="seq")
        if readers:
            readings[source] = readers[0](source)
        elif options.lost_digit is not None:
            readings[source] = read_trace(source)
    if others := {source: found for source, found in readings.items() if not found.receivers}:
        _read_counters(others, options)
    return Reception(
        tuple(receiver for reading in readings.values() for receiver in reading.receivers),
        _in_few_lines(note for reading in readings.values() for note in reading.notes),
        tuple(Path(source.path) for source in readings if source.piped is None),
    )


def _read_counters(readings: _Readings, options: Options) -> None:
    """Fill in the readings of logs that list sequence numbers."""
    if not options.pattern:
        check_no_traces(list(readings))
    logs = [Log(source) for source in readings]
    if options.lost:
        find_status(logs, options.lost)
    if options.pattern:
        tracks = _matched_tracks(logs, options.pattern, readings)
    else:
        tracks = [track for alike in _by_shape(logs) for track in _chosen_tracks(alike, readings)]
    if not (tracks := [track for track in tracks if len(track.numbers)]):
        fix = "Add the log of a receiver that heard something, or the sender's."
        raise logs[0].refusal(f"no log holds a sequence number, so what was sent is unknown. {fix}")
    if (labelled := tracks[0].label is not None) and len(logs) > 1:
        tracks = [replace(t, label=f"{t.log.source.name} {t.label}") for t in tracks]
    for transmission in [[track] for track in tracks] if options.separate else [tracks]:
        receivers, notes = read_transmission(transmission)
        for track, receiver in zip(transmission, receivers, strict=True):
            readings[track.log.source].receivers.append(receiver)
        readings[transmission[0].log.source].notes.extend(notes)
    for source, reading in (item for item in readings.items() if not item[1].receivers):
        if options.separate or labelled:
            raise source.refusal("has no packet, so what it was sent is unknown. Leave it out.")
        reading.receivers.append(Receiver(source.name, receivers[0].sent, 0, np.empty(0, np.int64)))
        reading.notes.append(Note(source.name, "no packet, so all count as lost"))


def _matched_tracks(logs: list[Log], pattern: re.Pattern[str], readings: _Readings) -> list[Track]:
    """Take the numbers that the user's pattern matches, with no guess about fields or words."""
    tracks = [track for log in logs for track in tracks_of(log, "seq") if len(track.numbers)]
    if not tracks:
        log = max(logs, key=lambda log: len(log.lines))
        lines = list(filter(is_filled, log.lines)) or [""]
        problem = f"the pattern {_quoted(pattern.pattern)} matches no line. Make it fit"
        raise log.source.refusal(f"{problem} lines such as {_quoted(lines[len(lines) // 2])}.")
    first, behaviour = tracks[0], Behaviour([track.numbers[:SAMPLE] for track in tracks])
    if behaviour.fault:
        raise first.refusal(f"'seq' {behaviour.fault}, so it is no sequence number.")
    if behaviour.lines == len(tracks) and pattern.findall(first.log.text_of(first.lines)[0])[1:]:
        raise first.refusal("has all the matches of the pattern. Give each packet a line.", 0, "")
    text = "read by the pattern" + ("" if behaviour.steps_by_one else ", but never steps by 1")
    for source in {track.log.source for track in tracks}:
        readings[source].notes.append(Note(source.name, text))
    return tracks


def _chosen_tracks(survey: Survey, readings: _Readings) -> list[Track]:
    """Choose the sequence number of logs that are alike, check it, and note how they were read."""
    options, field = survey.options, sequence_field(survey)
    tracks, behaviour = survey.tracks(field), survey.behaviour(field)
    unnamed = not (options.sequence or says_sequence(field))
    caution = ""
    if not behaviour.steps_by_one:
        caution = ", although it never steps by 1"
    elif unnamed and not (behaviour.few or survey.longest.status or survey.skips(field)):
        caution = "; it skips nothing, so make sure that the sender counts it"
    for log, grouped in groupby(tracks, lambda track: track.log):
        check_reading(own := list(grouped))
        for track in own if unnamed else ():
            check_is_the_senders(track, survey.as_option(field))
        text = f"the sequence number is {called(field)}"
        if field != FIRST:
            text = f"read as {log.layout.kind}; {text}"
        if log.by:
            text += f", and each value of {called(log.by)} is a user"
        texts = [text + caution]
        if log.status:
            texts.append(f"{called(log.status)} marks the lost packets")
        lines = [track.lines for track in own if len(track.lines)]
        span = max((part[-1] for part in lines), default=-1) + 1 - log.layout.above
        if not isinstance(log.layout, Text) and span > sum(map(len, lines)):
            texts.append("lines with no sequence number are skipped")
        if isinstance(log.layout, Text) and log is survey.longest and not options.sequence:
            texts += _counted_and_skipped(log, field)
        readings[log.source].notes.extend(Note(log.source.name, text) for text in texts)
    return tracks


def _counted_and_skipped(log: Log, field: str) -> list[str]:
    """Show a line of each kind in free text, where the counted ones might be the sender's."""
    counted = log.sample[field] >= 0
    first = int(counted.argmax())
    # Lines among the packets say more than a banner above them.
    order = [*range(first, len(counted)), *range(first)]
    skipped = [log.lines[at] for at in order if not counted[at] and is_filled(log.lines[at])]
    if not (skipped or any(map(str.isalpha, log.lines[first]))):
        return []
    kinds = zip(("counted", "skipped"), [log.lines[first], *skipped], strict=False)
    return [f"{kind} lines such as {_quoted(line)}" for kind, line in kinds]


def _quoted(line: str) -> str:
    line = line.strip().replace("\t", " ")
    return f"`{printable(line[:_LONGEST_QUOTE])}{' ...' * (len(line) > _LONGEST_QUOTE)}`"


def _by_shape(logs: list[Log]) -> list[Survey]:
    """Group the logs that have the same fields, and leave out the empty ones."""
    titles = {re.sub(r"[\W\d]", "", line) for log in logs for line in log.title} - {""}
    alike: defaultdict[object, list[Log]] = defaultdict(list)
    for log in logs:
        # An empty log may have a line of words, or the title and header that the others have.
        filled = list(filter(is_filled, log.lines))
        titled = all(re.sub(r"[\W\d]", "", line) in titles for line in filled)
        if not (titled or (len(filled) == 1 and not log.sample)):
            uses = {name: (numbers != NO_NUMBER).sum() for name, numbers in log.sample.items()}
            usual = frozenset(name for name in uses if 2 * uses[name] > max(uses.values()))
            alike[log.layout.kind, usual].append(log)
    return [Survey(group) for group in alike.values()]


def _in_few_lines(notes: Iterable[Note]) -> tuple[str, ...]:
    logs: defaultdict[str, list[str]] = defaultdict(list)
    for note in notes:
        logs[note.text].append(note.log)
    lines = []
    for text, names in logs.items():
        many = f"{names[0]} and {len(names) - 1:,} more"
        lines.append(f"{', '.join(names) if len(names) <= _MOST_NAMED else many}: {text}.")
    if (more := len(lines) - _MOST_NOTES) > 1:
        lines[_MOST_NOTES:] = [f"For {more} more notes, measure fewer logs at a time."]
    return tuple(lines)
