"""`python -m benchmarks.logs`: what reading a long log costs, beside the last release."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from .commands import COMMAND, cells, measure
from .measure import show
from .release import VERSION, unpack_release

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


def reading_costs(lines: int = 10**7) -> None:
    costs = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log")
        released = ["env", f"PYTHONPATH={unpack_release(Path(folder)) / 'src'}", COMMAND]
        for name, ((header, form), options) in _SHAPES.items():
            with path.open("w") as log:
                log.write(header)
                log.writelines(_lines(form, lines))
            plain = (header, form) == _PLAIN
            if plain:
                costs[f"{name}, by version {VERSION}"] = measure([*released, "measure", str(path)])
            costs[name] = measure([COMMAND, "measure", str(path), *options])
            for goal in ("-N 20", "--target 0.99") if plain else ():
                replay = ["replay", str(path), "-K", "16", *goal.split()]
                costs[f"`replay {goal}` on it"] = measure([COMMAND, *replay])
    base, _ = next(iter(costs.values()))
    rows = [(name, *cells(*cost), f"{cost[0] / base:.2f}×") for name, cost in costs.items()]
    show(f"`measure` on {lines:,} lines", [("Log", "Time", "Memory", "Ratio"), *rows])


if __name__ == "__main__":
    reading_costs()
