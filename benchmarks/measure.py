"""What the benchmarks share."""

import platform
import re
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from rlnc_multicast._tables.pages import as_markdown

T = TypeVar("T")


def best_time(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The shortest of several runs, in seconds of this process's CPU time, and a result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    return model[1] if model else platform.machine()


def show(title: str, rows: Sequence[Sequence[str]]) -> None:
    print(as_markdown([f"## {title} ({processor()})", rows]), flush=True)


def time_text(seconds: float) -> str:
    units = [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)]
    unit, length = next((unit for unit in units if seconds >= unit[1]), ("ns", 1e-9))
    return f"{seconds / length:.{3 if seconds < 999.5 * length else 4}g} {unit}"


def ratio_text(ratio: float) -> str:
    return f"{ratio:,.{2 if ratio < 2 else 1 if ratio < 10 else 0}f}×"
