"""ping on Windows, which gives each packet a line and no number, in the user's language."""

import re

from ..reception import Reading
from ..sources import Source
from .runs import Run, addresses, joined

# "Reply from ADDRESS: Destination host unreachable." has no time, and is no reply.
_REPLY = re.compile(r"[=<]\d+ ?[^\s\d=]{1,4}(?: TTL=\d+)?\s*$|TTL=\d+")
_SUMMARY = re.compile(r"= (\d+)\D+= (\d+)\D+= \d+ ?\S?\(|= (\d+)\D+= (\d+)\D+= \d+,?\s*$")
_WINDOWS = re.compile(
    r"Pinging \S+ .*with \d+ bytes of data:|Reply from \S+: (?:bytes=\d+ )?time[=<]\d+ms"
    r"|=\d+ \S+ ?[=<]\d+ ?[^\s\d]{1,4} TTL=\d+ *$|(?:\D+= \d+){3} \(\D*\d+ ?%"
    r"|(?i:ping)\D.*::.* 32 .*:$",
    re.MULTILINE,
)


def is_windows_ping(head: str) -> bool:
    lines = head[: 1 << 14].split("\n")
    hinted = (line for line in lines if len(line) < 300 and re.search("TTL=|%|ms|[Pp]ing", line))
    return any(map(_WINDOWS.search, hinted))


def read_windows_ping(source: Source) -> Reading:
    runs = [Run()]
    heading: str | None = None  # the host of a line that opens either a run or its summary
    unsure = 0  # sentences outside a run: failures if it goes on, and else other text
    for at, whole in source.lines():
        line, named, run = whole.strip(), addresses(whole), runs[-1]
        reply = bool(named and _REPLY.search(line))
        if summary := _SUMMARY.search(line):
            run.sent, heading, unsure = run.sent + unsure, None, 0
            _check_summary(run, int(summary[1] or summary[3]), source, at)
        elif line.endswith(":"):
            heading = named[0] if named else heading
        elif not (reply or heading) and (run.summarised or not run.sent):
            unsure += _is_a_failure(line)
        elif reply or _is_a_failure(line):
            if heading:
                runs.append(run := Run(heading))
            else:
                run.sent += unsure
            if reply:
                run.replies[named[-1]].add(run.sent)
            if len(run.replies) > 1 and not run.target:
                problem = "has replies from two hosts, but not the lines that start each ping."
                raise source.refusal(f"{problem} Give the whole output of one ping at a time.", at)
            run.sent, run.summarised, heading, unsure = run.sent + 1, False, None, 0
    return joined(source, runs, "Windows ping")


def _is_a_failure(line: str) -> bool:
    """Each is a sentence. A code page may garble an East Asian full stop."""
    if not line or " = " in line or ">" in line or "could not find host" in line:
        return False
    return line.endswith(".") or not line[-1].isascii()


def _check_summary(run: Run, sent: int, source: Source, at: int) -> None:
    """Only what it sent, since it counts an unreachable host's errors as received."""
    if run.sent != sent and (run.target or not 0 < run.sent < sent):
        raise source.refusal(
            f"ping's summary has {sent:,} packets, but the lines above have {run.sent:,}. Give "
            "the whole output of one ping at a time.",
            at,
        )
    run.summarised = True
