"""Runs of ping, joined into a user for each host."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from ..reception import Note, Reading, Receiver
from ..sources import Source

_ADDRESS = re.compile(
    r"(?<![\w.])(?:\d{1,3}(?:\.\d{1,3}){3}|(?:[\da-f]{1,4}:){7}[\da-f]{1,4}"
    r"|(?:[\da-f]{1,4}(?::[\da-f]{1,4})*)?::[\da-f]{1,4}(?::[\da-f]{1,4})*)",
    re.ASCII | re.IGNORECASE,
)


@dataclass
class Run:
    target: str | None = None  # unknown where the first line is cut off
    sent: int = 0
    replies: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    unlisted: int = 0  # replies that only the summary counts, as with -q
    summarised: bool = False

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


def addresses(text: str) -> list[str]:
    return _ADDRESS.findall(text)


def joined(source: Source, runs: list[Run], tool: str) -> Reading:
    if not (runs := [run for run in runs if run.sent]):
        raise source.refusal(
            "is ping's output, but shows no packet. Let ping end by itself (-c) or by Ctrl+C, so "
            "that it says how many it sent."
        )
    heard = [run.hosts for run in runs]
    hosts = list(dict.fromkeys(host for each in heard for host in each))
    receivers = []
    for host in hosts:
        targets = {run.target for run, each in zip(runs, heard, strict=True) if host in each} - {
            None
        }
        sent, unlisted = 0, 0
        packets: list[int] = []
        for run, each in zip(runs, heard, strict=True):
            if host in each or run.target in targets:
                packets += [sent + packet for packet in sorted(each.get(host, ()))]
                sent, unlisted = sent + run.sent, unlisted + run.unlisted
        name = source.name if len(hosts) == 1 else f"{source.name} {host}".strip()
        listed = None if unlisted else np.array(packets, np.int64)
        receivers.append(Receiver(name, sent, len(packets) + unlisted, listed))
    facts = {
        f"in {len(runs)} runs": len(runs) > 1,
        f"with a user for each of {len(hosts)} hosts": len(hosts) > 1,
        "by its summary alone, so with no bursts": any(run.unlisted for run in runs),
        "cut short, so up to the last packet that it shows": not all(r.summarised for r in runs),
    }
    text = ", ".join([f"read as {tool}", *(fact for fact, holds in facts.items() if holds)])
    return Reading(receivers, [Note(source.name, text)])
