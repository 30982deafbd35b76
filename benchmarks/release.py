"""`make bench-release`: this checkout beside the last release, from the git history.

Usage: python -m benchmarks.release [TRIALS]
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from .commands import measure_in
from .measure import show, time_text

VERSION, RELEASE, ROOT = "1.2.0", "ddc42d3", Path(__file__).parents[1]
ROUNDS = 7  # the versions take turns, and the shortest time of each counts

# Each has so little to do that its time is mostly start-up. `run` finds the paper already made.
COMMANDS = [
    "--version",
    "bound -K 5 -L 10 --epsilon 0.01",
    "plan -K 5 -L 10 --epsilon 0.01 --target 0.99",
    "tolerance -K 20 -N 30 -L 1 --code mds --target 0.999",
    "simulate -K 5 -L 10 --epsilon 0.1 --trials 1000",
    "measure received.log",
    "replay received.log -K 8 -N 12",
    "run --config trials={trials}",
]
# The trials, and the other arguments of `simulate` beside epsilon = 0.1.
KERNELS: list[tuple[int, dict[str, object]]] = [
    (10**7, {"q": 2, "K": 5, "L": 10}),
    (3 * 10**6, {"q": 2, "K": 20, "L": 6}),
    (10**6, {"q": 256, "K": 5, "L": 10}),
    (4 * 10**5, {"q": 256, "K": 20, "L": 10}),
    (2 * 10**5, {"q": 3, "K": 20, "L": 10}),
    (2000, {"q": 2, "K": 128, "L": 1000}),
    (10**6, {"q": 2, "K": 20, "L": 6, "burst": 4}),
    (10**6, {"q": 2, "K": 20, "L": 6, "density": 0.3}),
    (10**6, {"K": 20, "L": 100, "code": "mds"}),
]

_MAIN = "import sys; from rlnc_multicast._cli import main; sys.exit(main())"
# Through the public interface, which both versions have. Each line in asks for one timing.
_TIMER = """
import json, sys, time, rlnc_multicast
for line in sys.stdin:
    trials, arguments = json.loads(line)
    start = time.process_time()
    table = rlnc_multicast.simulate(epsilon=0.1, trials=trials, cores=1, **arguments)
    print(json.dumps([(time.process_time() - start) / trials, list(table.successes)]), flush=True)
"""


def unpack_release(folder: Path) -> Path:
    old, archive = folder / "release", str(folder / "release.tar")
    if subprocess.run(["git", "archive", "--output", archive, RELEASE], cwd=ROOT).returncode:
        sys.exit(f"This needs a git clone with its history, back to {RELEASE}.")
    old.mkdir()
    subprocess.run(["tar", "-xf", archive], cwd=old, check=True)
    return old


def unpack_both(folder: Path) -> dict[str, Path]:
    """Make fresh copies, so that each compiles its own kernels."""
    old, new = unpack_release(folder), folder / "checkout"
    ignored = shutil.ignore_patterns(".*", "__pycache__", "results", "figures", "logs")
    shutil.copytree(ROOT, new, symlinks=True, ignore=ignored)
    for results in ("results", "figures"):
        shutil.rmtree(old / results, ignore_errors=True)
    return {VERSION: old, "This checkout": new}


def environment(copy: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(copy / "src"), "PYTHONDONTWRITEBYTECODE": ""}


def compared(work: str, old: float, new: float) -> tuple[str, ...]:
    return work, time_text(old), time_text(new), f"{old / new:.2f}×"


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
    row = *compared(f"`--config trials={trials}`", old, new), same
    show(f"The paper from an empty folder, wall-clock on {os.cpu_count()} cores", [header, row])
    return before <= after


def compare_commands(copies: dict[str, Path], trials: str) -> None:
    def seconds(copy: Path, command: str) -> float:
        program = [sys.executable, "-P", "-c", _MAIN, *command.split()]
        return measure_in(copy, program, environment(copy))[0]

    for copy in copies.values():
        (copy / "received.log").write_text("".join(f"{n}\n" for n in range(1000) if n % 7))
    rows = [("Command", *copies, "Ratio")]
    for command in (command.format(trials=trials) for command in COMMANDS):
        times = [[seconds(copy, command) for copy in copies.values()] for _ in range(ROUNDS)]
        rows.append(compared(f"`{command}`", *map(min, zip(*times, strict=True))))
    show("Start-up of each command, wall-clock", rows)


def compare_kernels(copies: dict[str, Path]) -> bool:
    command, pipe = [sys.executable, "-c", _TIMER], subprocess.PIPE
    timers = [
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment(copy))
        for copy in copies.values()
    ]

    def ask(timer: "subprocess.Popen[str]", work: object) -> tuple[float, list[int]]:
        assert timer.stdin
        assert timer.stdout
        print(json.dumps(work), file=timer.stdin, flush=True)
        seconds, successes = json.loads(timer.stdout.readline())
        return seconds, successes

    rows, unchanged = [("Curve", *copies, "Ratio", "Counts")], True
    for work in KERNELS:
        answers = [[ask(timer, work) for timer in timers] for _ in range(ROUNDS)]
        (old, before), (new, after) = map(min, zip(*answers, strict=True))
        curve = ", ".join(f"{key}={value}" for key, value in work[1].items())
        rows.append((*compared(curve, old, new), "Same" if before == after else "Differ"))
        unchanged &= before == after
    for timer in timers:
        timer.communicate()
    show("CPU time per trial of `simulate`, to the end", rows)
    return unchanged


if __name__ == "__main__":
    trials = sys.argv[1] if len(sys.argv) > 1 else "1e7"
    with tempfile.TemporaryDirectory() as folder:
        both = unpack_both(Path(folder))
        unchanged = compare_papers(both, trials)
        compare_commands(both, trials)
        unchanged &= compare_kernels(both)
    sys.exit(0 if unchanged else f"The counts differ from those of version {VERSION}.")
