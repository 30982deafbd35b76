"""`python -m benchmarks.logs`: what reading a long log costs, as a ratio to a plain one."""

import tempfile
from pathlib import Path

from .commands import COMMAND, cells, measure
from .measure import show

# A header, and a line from the packet's number, that on 16 bits, a time and a user.
_PLAIN = "", "{1} -70\n"
_OTHER_SHAPES = {
    "A table": (("time_ms,seq,rssi\n", "{2},{1},-70\n"), []),
    "A table with no telling name": (("time_ms,n,rssi\n", "{2},{0},-70\n"), []),
    "A table of four users, with `--by`": (("node,seq,rssi\n", "{3},{0},-70\n"), ["--by", "node"]),
    "`key=value` lines": (("", "seq={1} rssi=-70\n"), []),
    "Sentences, with `--pattern`": (
        ("", "{2} ms: got packet {1} at -70 dBm\n"),
        ["--pattern", r"got packet (?P<seq>\d+)"],
    ),
}


def _write(path: Path, shape: tuple[str, str], lines: int) -> None:
    """One packet in 50 is lost."""
    header, form = shape
    users = 4 if "{3}" in form else 1
    with path.open("w") as log:
        log.write(header)
        for line in range(lines):
            packet = line // users * 50 // 49
            log.write(form.format(packet, packet % 2**16, 20 * packet, line % users))


def reading_costs(lines: int = 10**7) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log")
        read, replay = [COMMAND, "measure", str(path)], [COMMAND, "replay", str(path), "-K", "16"]
        _write(path, _PLAIN, lines)
        costs = {
            "A plain log": measure(read),
            "`replay -N 20` on it": measure([*replay, "-N", "20"]),
            "`replay --target 0.99` on it": measure([*replay, "--target", "0.99"]),
        }
        for name, (shape, options) in _OTHER_SHAPES.items():
            _write(path, shape, lines)
            costs[name] = measure([*read, *options])
    base, _ = next(iter(costs.values()))
    rows = [(name, *cells(*cost), f"{cost[0] / base:.2f}×") for name, cost in costs.items()]
    show(f"`measure` on {lines:,} lines", [("Log", "Time", "Memory", "Ratio"), *rows])


if __name__ == "__main__":
    reading_costs()
