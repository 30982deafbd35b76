"""Logs that mark each packet as lost or not: by a 0 or a 1, or by the words of a status."""

import re
from itertools import islice

import numpy as np

from .._errors import shown
from .._text.whole_numbers import NO_NUMBER
from .behaviour import NEAR, Behaviour, skips
from .field_names import says_sequence
from .fields import SAMPLE, Log, Track, called, listed, tracks_of
from .layouts import CELL_ERROR, FIRST, Text, is_filled
from .reception import Note, Numbers, Reading, Receiver
from .sequence_field import trace_advice
from .sources import Source

_COMMENT = re.compile(rf"^[ \t]*+(?!{CELL_ERROR})#.*", re.MULTILINE)
_ONLY_DIGITS = re.compile(r"""[01\s,;|"'\[\]]*""")
_NO_COUNTER = re.compile(r"[01][^01\n]+[01]|[01]{8}|\A(?![\s\S]*[01]{2})")


def check_no_traces(sources: list[Source]) -> None:
    """Refuse a trace that lacks `lost`. A few digits may be packets 0 and 1, or 10 and 11."""
    heads = ((source, _COMMENT.sub("", source.head())) for source in sources)
    traces = {s: h for s, h in heads if _ONLY_DIGITS.fullmatch(h) and _NO_COUNTER.search(h)}
    for source, head in traces.items():
        if head.count("0") + head.count("1") > (2 if len(traces) == len(sources) else 10):
            advice = trace_advice(source.options)
            raise source.refusal(f"has only 0 and 1, and no counter. {advice}")


def read_trace(source: Source) -> Reading:
    """Read a trace of 0 and 1, which is the whole file or one of its fields."""
    only_digits = _ONLY_DIGITS.fullmatch(_COMMENT.sub("", source.head()))
    if only_digits and not (source.options.sequence or source.options.by):
        traces = [(source.name, _digits(source))]
    else:
        traces = [(track.name, track.numbers) for track in _columns(Log(source))]
    receivers, lost = [], source.options.lost_digit
    for name, digits in traces:
        if not len(digits):
            raise source.refusal("has no 0 or 1, so what was sent is unknown. Leave it out.")
        packets = np.flatnonzero(digits != lost)
        receivers.append(Receiver(name, len(digits), len(packets), packets))
    return Reading(receivers, [Note(source.name, f"read as a trace where {lost} is a loss")])


def _digits(source: Source) -> Numbers:
    """Read digits that are all on one line, or one to a line."""
    parts, above, lines = [np.empty(0, np.uint8)], 0, 0
    for chunk in source.chunks():
        text = _COMMENT.sub("", chunk) if "#" in chunk else chunk
        if (good := _ONLY_DIGITS.match(text)) and good.end() < len(text):
            problem = f"has {text[good.end()]!r}, which is neither 0 nor 1. Correct the line."
            raise source.refusal(problem, above + text.count("\n", 0, good.end()) + 1)
        codes = np.frombuffer(text.encode(), np.uint8)
        places = np.flatnonzero((codes == ord("0")) | (codes == ord("1")))
        parts.append(codes[places] - ord("0"))
        lines += len(np.unique(np.cumsum(codes == ord("\n"))[places]))
        above += text.count("\n")
    digits = np.concatenate(parts).astype(np.int64)
    if 1 < lines < len(digits):
        raise source.refusal(
            "has several digits on each of several lines, which may be one trace or many. Join "
            "the lines if it is one. Else give each user a file, or choose a column as with "
            f"{source.options.spelt('sequence', 1)}."
        )
    return digits


def _columns(log: Log) -> list[Track]:
    """Read the field that `sequence` names, unless it counts, or else the one of 0 and 1."""
    options, named = log.options, log.options.sequence and log.field("sequence")
    flags = [name for name in log.flags if name != log.by]
    flags = [name for name in flags if log.sample_numbers(name).std()] or flags
    if named and not Behaviour([log.sample_numbers(named)]).counts:
        flags = [named]
    leave_out = f"Leave out {options.spelt('lost', options.lost_digit)}."
    if not flags:
        raise log.refusal(f"has no field of only 0 and 1. {leave_out}", group="lost")
    if len(flags) > 1:
        choices = options.choices("sequence", flags)
        raise log.source.refusal(f"has several fields of 0 and 1. Choose one with {choices}.")
    # Where the user names a key in free text, the lines without it are not packets.
    if not (isinstance(log.layout, Text) and named == flags[0] and named in log.layout.keys):
        for at in np.flatnonzero(log.sample.get(flags[0], np.empty(0)) == NO_NUMBER).tolist():
            if is_filled(log.lines[at]) and log.lines[at] not in log.title:
                problem = f"has neither 0 nor 1 for {called(flags[0])}. Correct the line."
                raise log.source.refusal(problem, log.layout.above + at + 1)
    for name in (name for name in log.sample if name not in flags):
        steps = Behaviour([log.sample_numbers(name)])
        counter = says_sequence(name) and (steps.ordered or (steps.gaps <= NEAR).any())
        counter = counter or (steps.counts and name in (FIRST, named))
        if counter and any(skips(track.numbers) for track in tracks_of(log, name)):
            problem = f"skips numbers in {called(name)}, so it has no 0 or 1 for some packets."
            raise log.refusal(f"{problem} {leave_out}", group="lost")
    for track in (tracks := tracks_of(log, flags[0])):
        for at in np.flatnonzero(track.numbers > 1)[:1].tolist():
            raise track.refusal(f"has {track.numbers[at]}, and not 0 or 1. {leave_out}", at, "lost")
    return tracks


def find_status(logs: list[Log], words: tuple[str, ...]) -> None:
    """Find the field that has the words of `lost`, and make it the status of each log with it."""
    anywhere = re.compile("|".join(map(re.escape, words)), re.IGNORECASE)
    for log in logs:
        found = (line for _, line in log.lines_with(anywhere))
        while lines := list(islice(found, SAMPLE)):
            if field := _field_with({word.casefold() for word in words}, log, lines):
                for other in (other for other in logs if field in other.layout.names):
                    other.status, other.arrival_marks = field, log.arrival_marks
                return
    fix = "Check the spelling, or leave the option out if nothing was lost."
    raise log.refusal(f"no field is ever {' or '.join(map(shown, words))}. {fix}", group="lost")


def _field_with(words: set[str], log: Log, lines: list[str]) -> str | None:
    """Of the fields that have the words on these lines, take that with the fewest other values."""
    marks, others = {}, {}
    for name in log.layout.names:
        marks[name] = [cell.casefold() in words for cell in log.cells(lines, name)]
        if any(marks[name]):
            others[name] = len(set(map(str.casefold, log.cells(log.lines, name))) - words - {""})
    fields = [name for name in others if others[name] <= 1]
    if any(marks[name] != marks[fields[0]] for name in fields):
        raise log.refusal(f"{listed(fields)} could each mark the losses.", group="lost")
    return fields[0] if fields else min(others, key=others.__getitem__, default=None)
