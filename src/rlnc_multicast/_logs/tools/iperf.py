"""iperf3's UDP reports, as text or JSON. They give counters only."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..reception import Note, Reading, Receiver
from ..sources import Source

_TEXT = re.compile(r"\[ *\d+\](?:\[[TR]X-[CS]\])? +[\d.]+- ?[\d.]+ +sec +[\d.]+ \w?Bytes")
_JSON = '"test_start":'
_TEST = re.compile(r"(Connecting to host|Accepted connection from) ([^\s,]+)")
_REPORT = re.compile(
    r"\[ *(?P<stream>\d+)\](?:\[(?P<role>[TR]X)-[CS]\])? +(?P<start>[\d.]+)-.* sec +"
    r"(?P<bytes>[\d.]+) .* ms +(?P<lost>-?\d+)/ *(?P<total>\d+) +\(.*?\) *(?P<end>.*)\n"
)


@dataclass
class _Stream:
    link: str  # such as "to 192.0.2.1"
    sent: int = 0  # as the sender counted
    total: int = 0  # as the receiver did, up to the last datagram that it got
    lost: int = 0


def is_iperf(head: str) -> bool:
    return ("Bytes" in head and bool(_TEXT.search(head))) or _JSON in head


def read_iperf(source: Source) -> Reading:
    """A user for each host and direction. Parallel streams and repeated tests add up."""
    links: defaultdict[str, list[_Stream]] = defaultdict(list)
    streams = list(_from_json(source) if _JSON in source.head() else _from_text(source))
    if not streams:
        raise source.refusal(
            "is an iperf3 report with no count of lost datagrams. Run iperf3 with -u, since TCP "
            "hides its losses, and let it finish."
        )
    for stream in streams:
        if stream.total:
            links[stream.link].append(stream)
    if not links or any(stream.link in links and not stream.total for stream in streams):
        raise source.refusal(
            "has an iperf3 test without the receiver's count. Give the client's report of a test "
            "that finished, or the report of the side that received."
        )
    receivers, notes = [], [Note(source.name, "read as iperf3's counters, so with no bursts")]
    for link, alike in sorted(links.items(), key=lambda item: item[0].startswith("from")):
        name = source.name if len(links) == 1 else f"{source.name} {link}"
        sent, total = sum(max(s.sent, s.total) for s in alike), sum(s.total for s in alike)
        if not 0 <= (lost := sum(stream.lost for stream in alike)) <= total:
            raise source.refusal(f"reports {lost:,} of {total:,} datagrams lost. Repeat the test.")
        receivers.append(Receiver(name, sent, total - lost, None))
        if sent > total:
            late = f"{sent - total:,} sent after the last arrival count as lost, unlike in iperf3"
            notes.append(Note(name, late))
        if not all(stream.sent for stream in alike):
            notes.append(Note(name, "with no sender's count, losses at the end go unnoticed"))
    if len(links) > 1:
        notes.append(Note(source.name, "each host and direction is a user"))
    return Reading(receivers, notes)


def _link(host: str, sending: bool) -> str:
    return f"{'to' if sending else 'from'} {host}".strip()


def _from_text(source: Source) -> Iterator[_Stream]:
    streams: dict[str, _Stream] = {}
    host, sending, quoted = "", True, False
    for _, line in source.lines():
        test = _TEST.search(line)
        if "Server output:" in line or (quoted and not (test and test[1].startswith("Conn"))):
            quoted = True  # the same test again
        elif test or "] local " in line:
            yield from streams.values()
            streams, quoted = {}, False
            if test:
                host, sending = test[2], test[1].startswith("Conn")
        elif "Reverse mode" in line:
            sending = False
        elif (report := _REPORT.search(line.rstrip() + "\n")) and "omitted" not in report["end"]:
            link = _link(host, report["role"] == "TX" if report["role"] else sending)
            stream = streams.setdefault(report["stream"], _Stream(link))
            if "sender" in report["end"]:
                stream.sent = int(report["total"])
                continue
            if not float(report["start"]):  # the summary takes the place of the intervals
                stream.total = stream.lost = 0
            if float(report["bytes"]):  # an interrupted client reports no bytes and no loss
                stream.total += int(report["total"])
                stream.lost += int(report["lost"])
    yield from streams.values()


def _from_json(source: Source) -> Iterator[_Stream]:
    text, at = "".join(source.chunks()), 0
    start: dict[str, Any] = {}
    while (at := text.find("{", at)) >= 0:
        try:
            test, at = json.JSONDecoder().raw_decode(text, at)
            if "event" in test:  # from --json-stream
                test = {test["event"]: test["data"]}
            start = test.get("start", start)
            if test.get("end") and start["test_start"]["protocol"] == "UDP":
                yield from _ends(start, test["end"], "error" in test)
        except (ValueError, LookupError, TypeError, RecursionError):
            problem = "is not a whole iperf3 report. Let the test finish."
            raise source.refusal(problem, text.count("\n", 0, at) + 1) from None


def _ends(start: dict[str, Any], end: dict[str, Any], interrupted: bool) -> Iterator[_Stream]:
    client = "connecting_to" in start
    host = start["connecting_to" if client else "accepted_connection"]["host"]
    sending = client != bool(int(start["test_start"]["reverse"]))
    if "sum_received" not in end:  # older versions give one sum for both sides
        known = not sending or (client and not interrupted)
        total, lost = int(end["sum"]["packets"]) * known, int(end["sum"]["lost_packets"])
        yield _Stream(_link(host, sending), total * client, total, lost)
    for way, suffix in ((sending, ""), (not sending, "_bidir_reverse")):
        if received := end.get(f"sum_received{suffix}"):
            sides = end[f"sum_sent{suffix}"], received
            sent, total = (int(side["packets"]) if int(side["bytes"]) else 0 for side in sides)
            yield _Stream(_link(host, way), sent, total, int(received["lost_packets"]))
