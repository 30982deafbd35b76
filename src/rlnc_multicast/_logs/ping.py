"""ping and the tools like it. Their logs state what was sent."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .reception import Note, Reading, Receiver
from .sources import Source

_ADDRESS = re.compile(
    r"(?<![\w.])(?:\d{1,3}(?:\.\d{1,3}){3}|(?:[\da-f]{1,4}:){7}[\da-f]{1,4}"
    r"|(?:[\da-f]{1,4}(?::[\da-f]{1,4})*)?::[\da-f]{1,4}(?::[\da-f]{1,4})*)",
    re.ASCII | re.IGNORECASE,
)
_MODULUS = 1 << 16
_LATEST = 1 << 10  # a line may be about a packet so far behind; any other is ahead
_START = re.compile(r"\b(?:PING|Ping) (?:\S+ ?\([\w.:%() -]+\)|\S*:\S*:\S* ).*\d|\bPING6\(\d+=")
# iputils counts from 1. The others count from 0, and put a colon before the size.
_FROM_ZERO = re.compile(r"PING6\(|: \d+ data bytes")
_NUMBER = re.compile(r"\b(?:icmp_[rs]eq|seq)[= ](\d+)(?=\s)")
# The words are translated, so these go by shape: `ADDRESS: word=7 word=64`, and under a line of
# dashes `20 words, 13 words, 35 %`.
_REPLY = re.compile(r"[:,] [^\s=]+=(\d+)\s[^\s=]+=")
_SURELY_A_REPLY = re.compile(r"[:,] icmp_[rs]eq=\d+ (?:ttl|hlim)=|bytes from \S+: seq=\d+ ttl=")
_ABOVE_SUMMARY = re.compile(r"(?:--|[—–]).*\w.*(?:--|[—–])")
_SUMMARY = re.compile(r"(\d+)(?:\s?[^\d\s,:.][^\d,]*)?[,，、][^\d,]*(\d+)[^\d,%]*[,，、].*%")  # noqa: RUF001
_IN_ENGLISH = re.compile(r"(\d+) packets transmitted, (\d+) (?:packets )?received")
# "Reply from ADDRESS: Destination host unreachable." has no time, and is no reply.
_WINDOWS_REPLY = re.compile(r"[=<]\d+ ?[^\s\d=]{1,4}(?: TTL=\d+)?\s*$|TTL=\d+")
_WINDOWS_SUMMARY = re.compile(r"= (\d+)\D+= (\d+)\D+= \d+ ?\S?\(|= (\d+)\D+= (\d+)\D+= \d+,?\s*$")
_WINDOWS = re.compile(
    r"Pinging \S+ .*with \d+ bytes of data:|Reply from \S+: (?:bytes=\d+ )?time[=<]\d+ms"
    r"|=\d+ \S+ ?[=<]\d+ ?[^\s\d]{1,4} TTL=\d+ *$|(?:\D+= \d+){3} \(\D*\d+ ?%"
    r"|(?i:ping)\D.*::.* 32 .*:$",
    re.MULTILINE,
)


class Tool(NamedTuple):
    """A program whose lines are regular. Its patterns have the groups of the option `pattern`."""

    name: str
    first: int  # the number of its first packet
    packet: re.Pattern[str]
    summary: re.Pattern[str]  # with the groups `user`, `sent` and `received`
    unreadable: re.Pattern[str]  # a line that calls for the refusal
    refusal: str

    def wrote(self, head: str) -> bool:
        lines = (line for line in head.split("\n", 1000)[:1000] if " : " in line[:300])
        return any(self.packet.search(line) or self.summary.search(line) for line in lines)


_HOST = r"(?<!\S)(?P<user>\S+(?: \(\S+\))?) +: +"
_COUNTS = r"xmt/rcv/%(?:loss|return) = (?P<sent>\d+)/(?P<received>\d+)"
TOOLS = [
    Tool(
        "fping",
        0,
        re.compile(rf"{_HOST}\[(?P<seq>\d+)\], (?:\d+ bytes|(?P<lost>timed out))"),
        re.compile(_HOST + _COUNTS),
        re.compile(r"^\[\d\d:\d\d:\d\d\]$"),
        "has fping's interim summaries, which would count packets twice. Run fping without -Q.",
    ),
    Tool(  # a unicast reply only shows that the packet was sent
        "omping",
        1,
        re.compile(rf"{_HOST}(?P<kind>(?P<lost>uni)|multi|broad)cast, seq=(?P<seq>\d+), "),
        re.compile(rf"{_HOST}(?:multi|broad)cast, {_COUNTS}"),
        re.compile(" : response message never received"),
        "has a host that never answered, so its loss is unknown. Delete the line to leave it out.",
    ),
]


@dataclass
class _Run:
    """One call of ping, for one target."""

    target: str | None = None  # unknown where the first line is cut off
    sent: int = 0
    replies: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    unlisted: int = 0  # replies that only the summary counts, as with -q
    summarised: bool = False
    first: int | None = None  # the number of the first packet, if the log tells
    lowest: int | None = None  # stays None on Windows, which shows no numbers
    latest: int = 0

    @property
    def answered(self) -> set[int]:
        return set().union(*self.replies.values())

    @property
    def hosts(self) -> dict[str, set[int]]:
        """A ping to a group has many. One host may well answer from several addresses."""
        answered = self.answered
        if len(answered) < sum(map(len, self.replies.values())):
            return self.replies
        return {self.target or next(iter(self.replies), ""): answered}

    def place(self, number: int) -> int:
        """Return a number as on a counter that does not wrap."""
        if self.lowest is None:
            return number
        return self.latest + (number - self.latest + _LATEST) % _MODULUS - _LATEST

    def starts_again(self, number: int, host: str) -> bool:
        """Tell whether this reply is of another run, in a log that has lost its first lines."""
        if self.first is not None or self.lowest is None or number >= self.latest % _MODULUS:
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


def _joined(source: Source, runs: list[_Run], tool: str) -> Reading:
    """Make a user of each host, whose runs follow one another."""
    for run in runs:
        run.close()
    if not (runs := [run for run in runs if run.sent]):
        raise source.refusal(
            "is ping's output, but shows no packet. Let ping end by itself (-c) or by Ctrl+C, so "
            "that it says how many it sent."
        )
    heard = [run.hosts for run in runs]
    of_host, of_target = defaultdict(list), defaultdict(list)
    for at, run in enumerate(runs):
        of_target[run.target].append(at)
        for host in heard[at]:
            of_host[host].append(at)
    receivers, hosts = [], len(of_host)
    for host, own in of_host.items():
        targets = {runs[at].target for at in own} - {None}
        sent, unlisted = 0, 0
        packets: list[int] = []
        for at in sorted(set(own).union(*(of_target[target] for target in targets))):
            packets += [sent + packet for packet in sorted(heard[at].get(host, ()))]
            sent, unlisted = sent + runs[at].sent, unlisted + runs[at].unlisted
        name = source.name if hosts == 1 else f"{source.name} {host}".strip()
        listed = None if unlisted else np.array(packets, np.int64)
        receivers.append(Receiver(name, sent, len(packets) + unlisted, listed))
    facts = {
        f"in {(most := max(map(len, of_target.values())))} runs": most > 1,
        f"with a user for each of {hosts} hosts": hosts > 1,
        "by its summary alone, so with no bursts": any(run.unlisted for run in runs),
        "cut short, so up to the last packet that it shows": not all(r.summarised for r in runs),
    }
    text = ", ".join([f"read as {tool}", *(fact for fact, holds in facts.items() if holds)])
    return Reading(receivers, [Note(source.name, text)])


def is_ping(head: str) -> bool:
    patterns = _START, _SURELY_A_REPLY, _IN_ENGLISH
    hint = any(word in head for word in ("PING", "Ping", "ttl=", "hlim=", "transmitted"))
    return hint and any(pattern.search(head) for pattern in patterns)


def read_ping(source: Source) -> Reading:
    """Read ping on Linux, macOS, the BSDs and BusyBox, which number their packets."""
    runs, above = [_Run()], ""
    named: list[str] = []  # by the last command or heading, for a run with no first line
    for at, line in source.lines():
        number, reply = _NUMBER.search(line), _REPLY.search(line)
        headed = _ABOVE_SUMMARY.search(above)
        hosts = _ADDRESS.findall(line[: reply.start()]) if reply else []
        if number := number or (reply if hosts else None):
            is_reply = reply and reply[1] == number[1] and "BAD CHECKSUM" not in line
            host = ["", *hosts][-1] if is_reply else None
            again = host is not None and not re.search(r"DUP|!\)", line)
            if runs[-1].summarised or (again and runs[-1].starts_again(int(number[1]), host or "")):
                runs.append(_Run())
            runs[-1].add(int(number[1]), host)
        elif start := _START.search(line):
            named = _ADDRESS.findall(line[start.start() :].rpartition("-->")[2])
            runs.append(_Run(next(iter(named), None), first=int(not _FROM_ZERO.search(line))))
        elif summary := _IN_ENGLISH.search(line) or (headed and _SUMMARY.search(line)):
            if runs[-1].summarised:
                runs.append(_Run())
            if named and not (runs[-1].target or runs[-1].answered):
                runs[-1].target = named[0]
            _take_summary(runs[-1], int(summary[1]), int(summary[2]), source, at)
            named = []
        elif "%" in line and headed and "ping" in above.lower():
            raise source.refusal("is a summary that cannot be read. Run ping with LC_ALL=C.", at)
        elif "ping" in line:
            named = _ADDRESS.findall(line) or named
        above = line
    return _joined(source, runs, "ping")


def read_tool(tool: Tool, source: Source) -> Reading:
    runs: defaultdict[str, list[_Run]] = defaultdict(list)
    seen: defaultdict[str, set[tuple[int, str]]] = defaultdict(set)  # in each user's last run
    for at, line in source.lines():
        if not (found := tool.packet.search(line) or tool.summary.search(line)):
            if tool.unreadable.search(line):
                raise source.refusal(tool.refusal, at)
            continue
        groups, user = found.groupdict(), found["user"]
        # A run has only one line of a kind for each packet.
        key = int(groups.get("seq", -1)), groups.get("kind", "")
        if not runs[user] or runs[user][-1].summarised or key in seen[user]:
            runs[user].append(_Run(user))
            seen[user].clear()
        run = runs[user][-1]
        if "seq" in groups:
            seen[user].add(key)
            run.add(key[0], None if found["lost"] else user)
        else:
            received = int(found["received"])
            if len(run.answered) in (0, received) or run.lowest == tool.first:
                run.first = tool.first  # the log has the whole run
            _take_summary(run, int(found["sent"]), received, source, at)
    return _joined(source, [run for own in runs.values() for run in own], tool.name)


def _take_summary(run: _Run, sent: int, received: int, source: Source, at: int) -> None:
    run.summarised, listed = True, len(run.answered)
    if run.first is None and 0 < listed < received:
        return  # the start is cut off, so the summary is of more than the log shows
    if run.first is None and run.lowest is not None:
        # Some devices number on from one run to the next.
        complete = run.latest - run.lowest + 1 == sent
        run.first = run.lowest if complete else int(run.latest >= sent or run.lowest == 1)
    shown = 0 if run.lowest is None else run.latest - min(run.lowest, run.first or 0) + 1
    if listed not in (0, received) or received > sent or shown > sent:
        raise source.refusal(
            f"ping's summary has {received:,} replies to {sent:,} packets, but the lines above "
            f"have {listed:,} to {shown:,}. Give the whole output of one ping at a time.",
            at,
            "seq",
        )
    run.sent, run.unlisted = sent, received - listed


def is_windows_ping(head: str) -> bool:
    lines = head[: 1 << 14].split("\n")
    hinted = (line for line in lines if len(line) < 300 and re.search("TTL=|%|ms|[Pp]ing", line))
    return any(map(_WINDOWS.search, hinted))


def read_windows_ping(source: Source) -> Reading:
    """Windows gives each packet a line and no number, in the user's language."""
    runs = [_Run()]
    heading: str | None = None  # the host of a line that opens either a run or its summary
    unsure = 0  # sentences outside a run: failures if it goes on, and else other text
    for at, whole in source.lines():
        line, named, run = whole.strip(), _ADDRESS.findall(whole), runs[-1]
        reply = bool(named and _WINDOWS_REPLY.search(line))
        if summary := _WINDOWS_SUMMARY.search(line):
            run.sent, heading, unsure = run.sent + unsure, None, 0
            _check_windows_summary(run, int(summary[1] or summary[3]), source, at)
        elif line.endswith(":"):
            heading = named[0] if named else heading
        elif not (reply or heading) and (run.summarised or not run.sent):
            unsure += _is_a_failure(line)
        elif reply or _is_a_failure(line):
            if heading:
                runs.append(run := _Run(heading))
            else:
                run.sent += unsure
            if reply:
                run.replies[named[-1]].add(run.sent)
            if len(run.replies) > 1 and not run.target:
                problem = "has replies from two hosts, but not the lines that start each ping."
                raise source.refusal(f"{problem} Give the whole output of one ping at a time.", at)
            run.sent, run.summarised, heading, unsure = run.sent + 1, False, None, 0
    return _joined(source, runs, "Windows ping")


def _is_a_failure(line: str) -> bool:
    """A failure is a sentence. A double-byte full stop may be garbled, and end in a letter."""
    if not line or " = " in line or ">" in line or "could not find host" in line:
        return False
    return line.endswith(".") or not line[-2:].isascii()


def _check_windows_summary(run: _Run, sent: int, source: Source, at: int) -> None:
    """Check only what was sent, since an unreachable host's errors count as received."""
    if run.sent != sent and (run.target or not 0 < run.sent < sent):
        raise source.refusal(
            f"ping's summary has {sent:,} packets, but the lines above have {run.sent:,}. Give "
            "the whole output of one ping at a time.",
            at,
        )
    run.summarised = True
