"""Traces: a 0 or a 1 for each packet."""

import re
from collections.abc import Iterator

import numpy as np

from ..counter.behaviour import Behaviour, skips
from ..counter.track import Track, tracks_of
from ..fields.layout import is_filled
from ..fields.names import says_sequence
from ..fields.numbers import NO_NUMBER
from ..fields.sheet import Sheet, called
from ..fields.text import FIRST
from ..options import Options
from ..reception import Note, Numbers, Reading, Receiver
from ..sources import Source

_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_ONLY_DIGITS = re.compile(r"""[01\s,;|"'\[\]]*""")
_NO_COUNTER = re.compile(r"[01][^01\n]+[01]|[01]{8}|\A(?![\s\S]*[01]{2})")
_DIGITS = re.compile("[01]")


def looks_like_trace(head: str) -> bool:
    """Numbers such as 10 and 11, one to a line, may be a counter's."""
    text = _COMMENT.sub("", head)
    return bool(_ONLY_DIGITS.fullmatch(text) and _NO_COUNTER.search(text))


def digits_in(head: str) -> int:
    return len(_DIGITS.findall(_COMMENT.sub("", head)))


def read_trace(source: Source, options: Options) -> Reading:
    bare = _ONLY_DIGITS.fullmatch(_COMMENT.sub("", source.head()))
    if bare and not (options.sequence or options.by):
        traces = [(source.name, _digits(source, options))]
    else:
        traces = [(track.name, track.numbers) for track in _columns(Sheet(source), options)]
    receivers = []
    for name, digits in traces:
        if not len(digits):
            raise source.refusal("has no 0 or 1, so what was sent is unknown. Leave it out.")
        packets = np.flatnonzero(digits != options.lost)
        receivers.append(Receiver(name, len(digits), len(packets), packets))
    return Reading(
        receivers, [Note(source.name, f"read as a trace where {options.lost} is a loss")]
    )


def _digits(source: Source, options: Options) -> Numbers:
    """On one line, or one to a line."""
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
            f"{options.spelt('sequence', 1)}."
        )
    return digits


def _columns(sheet: Sheet, options: Options) -> Iterator[Track]:
    if options.sequence:
        flags = [sheet.field("sequence", options)]
    else:
        flags = [name for name in sheet.flags if name != sheet.by(options)]
        flags = [name for name in flags if sheet.sample_numbers(name).std()] or flags
    lost = options.spelt("lost", options.lost)
    if not flags:
        raise sheet.source.refusal(f"has no field of only 0 and 1. Leave out {lost}.")
    if len(flags) > 1:
        choices = options.choices(flags)
        raise sheet.source.refusal(f"has several fields of 0 and 1. Choose one with {choices}.")
    for at in np.flatnonzero(sheet.sample.get(flags[0], np.empty(0)) == NO_NUMBER).tolist():
        if is_filled(sheet.lines[at]) and sheet.lines[at] not in sheet.title:
            problem = f"has neither 0 nor 1 for {called(flags[0])}. Correct the line."
            raise sheet.source.refusal(problem, sheet.layout.above + at + 1)
    for name in (name for name in sheet.sample if name not in flags):
        counter = says_sequence(name) or (
            name == FIRST and Behaviour.of([sheet.sample_numbers(name)]).counts
        )
        if counter and any(skips(track.numbers) for track in tracks_of(sheet, name, options)):
            raise sheet.source.refusal(
                f"skips numbers in {called(name)}, so it has no 0 or 1 for some packets. Keep only "
                f"the lines of packets that arrived, and leave out {lost}."
            )
    for track in tracks_of(sheet, flags[0], options):
        if len(others := np.flatnonzero(track.numbers > 1)):
            problem = f"has {track.numbers[others[0]]}, which is neither 0 nor 1."
            raise track.refusal(f"{problem} Correct the line.", int(others[0]))
        yield track
