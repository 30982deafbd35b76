"""The UDP reports of iperf 2 and 3, as text or JSON. They give counters only."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .reception import Note, Reading, Receiver
from .sources import Source

_TEXT = re.compile(r"\[ *\d+\](?:\[[TR]X-[CS]\])? +[\d.]+- ?[\d.]+ +sec +[\d.]+ \w?Bytes")
_JSON = '"test_start":'
_TEST = re.compile(r"(Connecting to host|Accepted connection from) ([^\s,]+)")
_REPORT = re.compile(
    r"\[ *(?P<stream>\d+)\](?:\[(?P<role>[TR]X)-[CS]\])? +(?P<start>[\d.]+)-.* sec +"
    r"(?P<bytes>[\d.]+) .* (?P<jitter>[\d.]+) ms +"
    r"(?P<lost>-?\d+)/ *(?P<total>\d+) +\(.*?\) *(?P<end>.*)\n"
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
    """Make a user of each host and direction. Parallel streams and repeated tests add up."""
    links: defaultdict[str, list[_Stream]] = defaultdict(list)
    streams = list(_from_json(source) if _JSON in source.head() else _from_text(source))
    if not streams and "datagram" not in source.head().lower():
        raise source.refusal(
            "is an iperf report with no count of lost datagrams. Run iperf with -u, since TCP "
            "hides its losses, and let it finish."
        )
    for stream in streams:
        if stream.total:
            links[stream.link].append(stream)
    if not links or any(stream.link in links and not stream.total for stream in streams):
        raise source.refusal(
            "has an iperf test without the receiver's count, and a sender's report shows no loss. "
            "Give each receiver's report, or the client's of a unicast test that finished."
        )
    receivers, notes = [], [Note(source.name, "read as iperf's counters, so with no bursts")]
    for link, alike in sorted(links.items(), key=lambda item: item[0].startswith("from")):
        name = source.name if len(links) == 1 else f"{source.name} {link}"
        sent, total = sum(max(s.sent, s.total) for s in alike), sum(s.total for s in alike)
        if not 0 <= (lost := sum(stream.lost for stream in alike)) <= total:
            raise source.refusal(f"reports {lost:,} of {total:,} datagrams lost. Repeat the test.")
        receivers.append(Receiver(name, sent, total - lost, None))
        if sent > total:
            late = f"{sent - total:,} sent after the last arrival count as lost, unlike in iperf"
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
    host, sending, quoted, own_count = "", True, False, False
    for _, line in source.lines():
        test = _TEST.search(line)
        if "Server output:" in line or (quoted and not (test and test[1].startswith("Conn"))):
            quoted = True  # the same test again
        elif test or "] local " in line:
            yield from streams.values()
            streams, quoted, own_count = {}, False, False
            if test:
                host, sending = test[2], test[1].startswith("Conn")
        elif " Total Datagrams" in line:  # heads the intervals of a sender
            own_count = True
        elif "Reverse mode" in line:
            sending = False
        elif (report := _REPORT.search(line.rstrip() + "\n")) and "omitted" not in report["end"]:
            link = _link(host, report["role"] == "TX" if report["role"] else sending)
            stream = streams.setdefault(report["stream"], _Stream(link))
            # iperf 3.1 does not label a sender's summary. With no receiver's figures, it has zeros.
            zeros = not (
                "receiver" in report["end"] or float(report["jitter"]) or int(report["lost"])
            )
            if "sender" in report["end"] or (own_count and zeros):
                stream.sent = int(report["total"])
                continue
            # An interrupted client reports no bytes and no loss. A 3.1 server only lacks the bytes.
            counted = float(report["bytes"]) or int(report["lost"]) or stream.total
            if not float(report["start"]):  # the summary takes the place of the intervals
                stream.total = stream.lost = 0
            if counted:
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
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            problem = "is not a whole iperf3 report. Let the test finish."
            raise source.refusal(problem, text.count("\n", 0, at) + 1) from None


def _ends(start: dict[str, Any], end: dict[str, Any], interrupted: bool) -> Iterator[_Stream]:
    client = "connecting_to" in start
    host = start["connecting_to" if client else "accepted_connection"]["host"]
    sending = client != bool(int(start["test_start"]["reverse"]))
    if "sum_received" not in end:  # older versions give one sum for both sides
        parts = [(part["udp"].get("sender"), part["udp"]) for part in end.get("streams", [])]
        both_ways = len({way for way, _ in parts}) > 1  # then the sum is of only one
        for way, part in parts if both_ways else [(sending, end["sum"])]:
            known = not way or (client and not interrupted)
            total, lost = int(part["packets"]) * known, int(part["lost_packets"])
            yield _Stream(_link(host, way), total * client, total, lost)
    for way, suffix in ((sending, ""), (not sending, "_bidir_reverse")):
        if received := end.get(f"sum_received{suffix}"):
            sides = end[f"sum_sent{suffix}"], received
            sent, total = (int(side["packets"]) if int(side["bytes"]) else 0 for side in sides)
            yield _Stream(_link(host, way), sent, total, int(received["lost_packets"]))
