"""`make bench-growth`: time and peak memory as the work grows, and the whole run from clean."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rlnc_multicast._sources import ROOT

from .measure import show

COMMAND = str(Path(sys.executable).with_name("rlnc-multicast"))


def measure(command: list[str], config: str = "", compiled: bool = True) -> tuple[float, float]:
    """Wall seconds in a new folder, start-up included, and the largest process's peak MB."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        if config:
            Path(folder, "config.yaml").write_text(config)
        environment = os.environ | ({} if compiled else {"NUMBA_CACHE_DIR": folder})
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        if child.returncode:
            output.seek(0)
            sys.exit(output.read())
        return time.perf_counter() - start, usage.ru_maxrss / 1024


def cells(seconds: float, megabytes: float) -> tuple[str, str]:
    return f"{seconds:.1f} s", f"{megabytes:.0f} MB"


def simulate(q: int, L: int, trials: str) -> tuple[float, float]:
    options = f"-K 20 -q {q} -L {L} --epsilon 0.1 --trials {trials}"
    return measure([COMMAND, "simulate", *options.split()])


def grid(epsilons: int) -> tuple[float, float]:
    rates = [round(0.1 * (1 + step) / epsilons, 6) for step in range(epsilons)]
    axes = "code: [non-systematic, systematic], q: [2, 256], K: [5, 10, 15, 20], L: [2, 6, 10]"
    config = f"scenarios: {{grid: {{{axes}, epsilon: {rates}, plot: false}}}}"
    return measure([COMMAND, "run", "--cores", "2"], config)


def tenfold() -> None:
    rows = [("Ten times the", "From", "Time", "Memory", "Time at 10×", "Memory at 10×", "Ratio")]

    def add(what: str, base: str, before: tuple[float, float], after: tuple[float, float]) -> None:
        rows.append((what, base, *cells(*before), *cells(*after), f"{after[0] / before[0]:.1f}×"))

    for q, trials, more in ((2, "1e7", "1e8"), (256, "1e6", "1e7")):
        simulate(q, 10, "1")  # compiles
        base, before = f"GF({q}), K=20, L=10, {trials} trials", simulate(q, 10, trials)
        add("trials", base, before, simulate(q, 10, more))
        add("users", base, before, simulate(q, 100, trials))
    add("curves", "the workflow on 96 curves", grid(2), grid(20))
    show("Growth", rows)


def spread(first: float, last: float) -> str:
    return " ".join(str(first + (last - first) * j / 999) for j in range(1000))


def single_commands() -> None:
    cases = {
        "`bound`, L=10⁶, K=64, ε=0.1, auto": "bound -L 1e6 -K 64 --epsilon 0.1 --max-overhead auto",
        "`bound`, L=10⁶, K=64, ε=10⁻⁶, auto": (
            "bound -L 1e6 -K 64 --epsilon 1e-6 --max-overhead auto"
        ),
        "`bound`, 1,000 PERs from 0.01 to 0.1, K=32, auto": (
            f"bound -K 32 --max-overhead auto --epsilon {spread(0.01, 0.1)}"
        ),
        "`bound`, 1,000 PERs from 0.0001 to 0.001, K=32, auto": (
            f"bound -K 32 --max-overhead auto --epsilon {spread(1e-4, 1e-3)}"
        ),
        "`bound`, L=10⁶, K=128, ε=10⁻⁶, overhead 128": (
            "bound -L 1e6 -K 128 --epsilon 1e-6 --max-overhead 128"
        ),
        "`plan`, L=100, K=16, ε=0.01": "plan -L 100 -K 16 --epsilon 0.01 --target 0.99",
        "`plan`, L=10⁶, K=128, ε=0.1, systematic": (
            "plan -L 1e6 -K 128 --epsilon 0.1 --target 0.99 --code systematic"
        ),
        "`simulate`, L=10⁴, K=128, ε=0.1, GF(2), 512 trials": (
            "simulate -L 1e4 -K 128 --epsilon 0.1 --trials 512"
        ),
        "`simulate`, L=10⁴, K=128, ε=0.1, GF(256), 512 trials": (
            "simulate -L 1e4 -K 128 --epsilon 0.1 --trials 512 -q 256"
        ),
    }
    rows = [(name, *cells(*measure([COMMAND, *line.split()]))) for name, line in cases.items()]
    show("One curve", [("Command", "Time", "Memory"), *rows])


def whole_runs() -> None:
    run = [COMMAND, "run", "--cores", "2"]
    idle = [
        sys.executable,
        "-m",
        "snakemake",
        "--cores",
        "2",
        "-s",
        str(ROOT / "benchmarks/idle.smk"),
    ]
    idle += ["--workflow-profile", str(ROOT / "workflow/profiles/default"), "all"]
    rows = [
        ("Run", "Time", "Memory"),
        ("Default, compiling the kernels", *cells(*measure(run, compiled=False))),
        ("Default, kernels already compiled", *cells(*measure(run))),
        ("The same jobs doing nothing", *cells(*measure(idle))),
        ("`--config trials=1e7`", *cells(*measure([*run, "--config", "trials=1e7"]))),
    ]
    show("The whole run on two cores", rows)


if __name__ == "__main__":
    tenfold()
    single_commands()
    whole_runs()
