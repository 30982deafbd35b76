"""What reading a long log costs: `python -m benchmarks.logs [LINES] [ANOTHER rlnc-multicast]`."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .measure import show

_COMMAND = str(Path(sys.executable).with_name("rlnc-multicast"))
# A process inherits its parent's peak memory, so a small one starts each command.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""
# A header, and a line from the packet's number, that on 16 bits, a time and a user.
_PLAIN = "", "{1} -70\n"
_SHAPES = {
    "A plain log": (_PLAIN, []),
    "A table": (("time_ms,seq,rssi\n", "{2},{1},-70\n"), []),
    "A table with no telling name": (("time_ms,n,rssi\n", "{2},{0},-70\n"), []),
    "A table of four users, with `--by`": (("node,seq,rssi\n", "{3},{0},-70\n"), ["--by", "node"]),
    "`key=value` lines": (("", "seq={1} rssi=-70\n"), []),
}


def _lines(form: str, lines: int) -> Iterator[str]:
    """One packet in 50 is lost."""
    users = 4 if "{3}" in form else 1
    for line in range(lines):
        packet = line // users * 50 // 49
        yield form.format(packet, packet % 2**16, 20 * packet, line % users)


def _measure(command: str, *arguments: str) -> tuple[float, float]:
    """Seconds of CPU time, start-up included, and the peak MB."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, command, *arguments]
    seconds, kilobytes = map(float, subprocess.check_output(launch).split())
    return seconds, kilobytes / 1024


def reading_costs(lines: int = 10**7, peer: str | None = None) -> None:
    """Each time is also given as a ratio to that of the plain log, by `peer` if there is one."""
    costs = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log")
        for name, ((header, form), options) in _SHAPES.items():
            with path.open("w") as log:
                log.write(header)
                log.writelines(_lines(form, lines))
            if peer and (header, form) == _PLAIN:
                costs[f"{name}, by the peer"] = _measure(peer, "measure", str(path))
            costs[name] = _measure(_COMMAND, "measure", str(path), *options)
            for goal in ("-N 20", "--target 0.99") if (header, form) == _PLAIN else ():
                replay = ["replay", str(path), "-K", "16", *goal.split()]
                costs[f"`replay {goal}` on it"] = _measure(_COMMAND, *replay)
    base, _ = next(iter(costs.values()))
    rows = [
        (name, f"{s:.1f} s", f"{s / base:.2f}×", f"{mb:.0f} MB") for name, (s, mb) in costs.items()
    ]
    show(f"`measure` on {lines:,} lines", [("Log", "CPU time", "Ratio", "Memory"), *rows])


if __name__ == "__main__":
    reading_costs(
        int(float(sys.argv[1])) if sys.argv[1:] else 10**7, next(iter(sys.argv[2:]), None)
    )
