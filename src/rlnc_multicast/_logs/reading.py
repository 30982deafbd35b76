"""The one reader of logs: it tells each file's format, and gathers the receivers."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from .counter.choice import trace_advice
from .counter.reading import read_counters
from .options import Options
from .reception import Note, Reading, Reception
from .sources import Source, find_sources
from .tools.iperf import is_iperf, read_iperf
from .tools.ping import is_ping, read_ping
from .tools.trace import digits_in, looks_like_trace, read_trace
from .tools.windows import is_windows_ping, read_windows_ping

_TOOLS: list[tuple[Callable[[str], bool], Callable[[Source], Reading]]] = [
    (is_iperf, read_iperf),
    (is_ping, read_ping),
    (is_windows_ping, read_windows_ping),
]
_MOST_NAMED = 3  # logs in one note
_MOST_NOTES = 8


def read_reception(paths: Sequence[str], options: Options) -> Reception:
    sources = find_sources(paths)
    readings: dict[Source, Reading] = {}
    for source in sources:
        head = source.head()
        tools = [read for is_its, read in _TOOLS if is_its(head)]
        if len(tools) > 1:
            raise source.refusal("has the output of more than one tool. Give each a file.")
        if tools:
            readings[source] = tools[0](source)
        elif options.lost is not None:
            readings[source] = read_trace(source, options)
    if others := [source for source in sources if source not in readings]:
        _check_no_traces(others, options)
        readings |= read_counters(others, options)
    return Reception(
        tuple(receiver for source in sources for receiver in readings[source].receivers),
        _in_few_lines(note for source in sources for note in readings[source].notes),
        tuple(Path(source.path) for source in sources if source.piped is None),
    )


def _check_no_traces(sources: list[Source], options: Options) -> None:
    """Among other logs, a few digits may be from a receiver that heard only packets 0 and 1."""
    traces = {s: digits_in(head) for s in sources if looks_like_trace(head := s.head())}
    for source, digits in traces.items():
        if digits > (2 if len(traces) == len(sources) else 10):
            raise source.refusal(
                f"has only 0 and 1, so no sequence numbers. {trace_advice(options)}"
            )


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
