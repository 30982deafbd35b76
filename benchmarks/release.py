"""`make bench-release`: this checkout beside the last release, from the git history.

Usage: python -m benchmarks.release [TRIALS]
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from .commands import measure_in
from .measure import show, time_text

VERSION, RELEASE, ROOT = "1.1.0", "47bada2", Path(__file__).parents[1]
CASES = [(2, 5, 10), (2, 20, 6), (256, 5, 10), (256, 20, 10)]  # q, K, L

# Through the public interface, which both versions have. Each line in asks for one timing.
_TIMER = """
import sys, time, rlnc_multicast
for line in sys.stdin:
    q, K, L, trials = map(int, line.split())
    start = time.process_time()
    rlnc_multicast.simulate(q=q, K=K, L=L, epsilon=0.1, trials=trials, cores=1)
    print((time.process_time() - start) / trials, flush=True)
"""


def unpack_release(folder: Path) -> Path:
    old, archive = folder / "release", str(folder / "release.tar")
    if subprocess.run(["git", "archive", "--output", archive, RELEASE], cwd=ROOT).returncode:
        sys.exit(f"This needs a git clone with its history, back to {RELEASE}.")
    old.mkdir()
    subprocess.run(["tar", "-xf", archive], cwd=old, check=True)
    return old


def unpack_both(folder: Path) -> dict[str, Path]:
    """Fresh copies, so that each compiles its own kernels."""
    old, new = unpack_release(folder), folder / "checkout"
    ignored = shutil.ignore_patterns(".*", "__pycache__", "results", "figures", "logs")
    shutil.copytree(ROOT, new, symlinks=True, ignore=ignored)
    for results in ("results", "figures"):
        shutil.rmtree(old / results, ignore_errors=True)
    return {VERSION: old, "This checkout": new}


def environment(copy: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(copy / "src")}


def run_paper(copy: Path, trials: str) -> float:
    command = [sys.executable, "-m", "snakemake", "--cores", "all", "--config", f"trials={trials}"]
    seconds, _ = measure_in(copy, command, environment(copy))
    return seconds


def compare_papers(copies: dict[str, Path], trials: str) -> bool:
    old, new = (run_paper(copy, trials) for copy in copies.values())
    columns = ["curve", "N", "trials", "successes"]
    tables = (pd.read_parquet(c / "results/points.parquet")[columns] for c in copies.values())
    before, after = (set(table.itertuples(index=False, name=None)) for table in tables)
    same = f"{len(before & after):,} of {len(before):,}"
    header = "Run", *copies, "Ratio", "Counts unchanged"
    row = f"`--config trials={trials}`", f"{old:.1f} s", f"{new:.1f} s", f"{old / new:.2f}×", same
    show(f"The paper from an empty folder, wall-clock on {os.cpu_count()} cores", [header, row])
    return before <= after


def compare_trials(copies: dict[str, Path], rounds: int = 7) -> None:
    command, pipe = [sys.executable, "-c", _TIMER], subprocess.PIPE
    timers = [
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment(copy))
        for copy in copies.values()
    ]

    def ask(timer: "subprocess.Popen[str]", *work: int) -> float:
        assert timer.stdin
        assert timer.stdout
        print(*work, file=timer.stdin, flush=True)
        return float(timer.stdout.readline())

    rows = [("Work", *copies, "Ratio")]
    for q, K, L in CASES:
        trials = 2**26 // K // (1 if q == 2 else 8)
        times = [[ask(timer, q, K, L, trials) for timer in timers] for _ in range(rounds)]
        old, new = map(min, zip(*times, strict=True))
        rows.append((f"GF({q}), K={K}, L={L}", time_text(old), time_text(new), f"{old / new:.2f}×"))
    for timer in timers:
        timer.communicate()
    show("Time per trial of `simulate`, to the end", rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        both = unpack_both(Path(folder))
        unchanged = compare_papers(both, sys.argv[1] if len(sys.argv) > 1 else "1e7")
        compare_trials(both)
    sys.exit(0 if unchanged else f"The counts differ from those of version {VERSION}.")
