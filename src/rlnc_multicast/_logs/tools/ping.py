"""ping on Linux, macOS, the BSDs and BusyBox, which number their packets."""

import re
from dataclasses import dataclass

from ..reception import Reading
from ..sources import Source
from .runs import Run, addresses, joined

_LAP = 1 << 16
_LATEST = 1 << 10  # a line may be about a packet so far behind; any other is ahead
_START = re.compile(r"\b(?:PING|Ping) (?:\S+ ?\([\w.:%() -]+\)|\S*:\S*:\S* ).*\d|\bPING6\(\d+=")
# iputils counts from 1. The others count from 0, and put a colon before the size.
_FROM_ZERO = re.compile(r"PING6\(|: \d+ data bytes")
_NUMBER = re.compile(r"\b(?:icmp_[rs]eq|seq)[= ](\d+)(?=\s)")
_REPLY = re.compile(r"[:,] (?:icmp_[rs]eq|seq)=\d+ (?:ident=\d+ )?(?:ttl|hlim|time)=")
_SURELY_A_REPLY = re.compile(r"[:,] icmp_[rs]eq=\d+ (?:ttl|hlim)=|bytes from \S+: seq=\d+ ttl=")
_ABOVE_SUMMARY = re.compile(r"--- .*ping.* ---", re.IGNORECASE)
_SUMMARY = re.compile(r"(\d+)(?: [^\d,]+)?[,，] ?[^\d,]*(\d+)[^\d,%]*[,，].*%")  # noqa: RUF001
_IN_ENGLISH = re.compile(r"\d+ packets transmitted, \d+ (?:packets )?received")


def is_ping(head: str) -> bool:
    patterns = _START, _SURELY_A_REPLY, _IN_ENGLISH
    hint = any(word in head for word in ("PING", "Ping", "ttl=", "hlim=", "transmitted"))
    return hint and any(pattern.search(head) for pattern in patterns)


@dataclass
class _NumberedRun(Run):
    first: int | None = None  # the number of the first packet, if the log tells
    lowest: int | None = None
    latest: int = 0

    def place(self, number: int) -> int:
        """On a counter that does not wrap."""
        if self.lowest is None:
            return number
        return self.latest + (number - self.latest + _LATEST) % _LAP - _LATEST

    def starts_again(self, number: int, host: str) -> bool:
        """Whether this reply is of another run, in a log that has lost its first lines."""
        if self.first is not None or self.lowest is None or number >= self.latest % _LAP:
            return False
        place = self.place(number)
        return place in self.replies[host] or not self.lowest - 8 < place < self.latest + _LATEST

    def add(self, number: int, host: str | None) -> None:
        place = self.place(number)
        self.lowest = place if self.lowest is None else min(self.lowest, place)
        self.latest = max(self.latest, place)
        if host is not None:
            self.replies[host].add(place)

    def close(self) -> None:
        """Number the packets from 0."""
        if self.lowest is not None:
            first = self.lowest if self.first is None else min(self.first, self.lowest)
            self.sent = self.sent or self.latest - first + 1
            for host, places in self.replies.items():
                self.replies[host] = {place - first for place in places}


def read_ping(source: Source) -> Reading:
    runs, above = [_NumberedRun()], ""
    for at, line in source.lines():
        if number := _NUMBER.search(line):
            host = None
            if (reply := _REPLY.search(line)) and "BAD CHECKSUM" not in line:
                host = ["", *addresses(line[: reply.start()])][-1]
            again = host is not None and "DUP" not in line
            if runs[-1].summarised or (again and runs[-1].starts_again(int(number[1]), host or "")):
                runs.append(_NumberedRun())
            runs[-1].add(int(number[1]), host)
        elif start := _START.search(line):
            named = addresses(line[start.start() :].rpartition("-->")[2])
            runs.append(
                _NumberedRun(next(iter(named), None), first=int(not _FROM_ZERO.search(line)))
            )
        elif summary := _summary(line, above):
            if runs[-1].summarised:
                runs.append(_NumberedRun())
            _take_summary(runs[-1], *summary, source, at)
        above = line
    for run in runs:
        run.close()
    return joined(source, list(runs), "ping")


def _summary(line: str, above: str) -> tuple[int, int] | None:
    """Sent and received. In any language, it stands under a line of dashes."""
    english = _IN_ENGLISH.search(line)
    if english:
        sent, received = re.findall(r"\d+", english[0])
        return int(sent), int(received)
    found = _SUMMARY.search(line) if _ABOVE_SUMMARY.search(above) else None
    return (int(found[1]), int(found[2])) if found else None


def _take_summary(run: _NumberedRun, sent: int, received: int, source: Source, at: int) -> None:
    run.summarised, listed = True, len(run.answered)
    if run.first is None and 0 < listed < received:
        return  # the start is cut off, so the summary is of more than the log shows
    if run.first is None and run.lowest is not None:
        run.first = int(run.latest >= sent or run.lowest == 1)
    shown = 0 if run.lowest is None else run.latest - min(run.lowest, run.first or 0) + 1
    if listed not in (0, received) or received > sent or shown > sent:
        raise source.refusal(
            f"ping's summary has {received:,} replies to {sent:,} packets, but the lines above "
            f"have {listed:,} to {shown:,}. Give the whole output of one ping at a time.",
            at,
        )
    run.sent, run.unlisted = sent, received - listed
