"""`make bench-growth`: time and peak memory as the work grows, and the whole run from clean."""

import sys

from rlnc_multicast._sources import ROOT

from . import messages, rare_failures
from .commands import COMMAND, cells, measure
from .logs import reading_costs
from .measure import show


def ask(line: str) -> tuple[float, float]:
    return measure([COMMAND, *line.split()])


def grid(epsilons: int) -> tuple[float, float]:
    rates = [round(0.1 * (1 + step) / epsilons, 6) for step in range(epsilons)]
    axes = "code: [non-systematic, systematic], q: [2, 256], K: [5, 10, 15, 20], L: [2, 6, 10]"
    config = f"scenarios: {{grid: {{{axes}, epsilon: {rates}, plot: false}}}}"
    return measure([COMMAND, "run", "--cores", "2"], config)


def tenfold() -> None:
    rows = [("Ten times the", "From", "Time", "Memory", "Time at 10×", "Memory at 10×", "Ratio")]

    def add(what: str, base: str, before: tuple[float, float], after: tuple[float, float]) -> None:
        rows.append((what, base, *cells(*before), *cells(*after), f"{after[0] / before[0]:.1f}×"))

    for line in (
        "plan -K 1600 -L 100000 --epsilon 0.1 --target 0.99",
        "plan -K 1600 -L 100000 --epsilon 0.1 --burst 4 --target 0.99",
        "simulate -K 400 -L 1000 --epsilon 0.1 --trials 512",
        "simulate -K 100 -L 100 -q 256 --epsilon 0.1 --trials 2000",
        "simulate -K 20 -L 100000 --epsilon 0.1 --trials 512",
    ):
        words = line.split()
        for flag, what in (("-K", "K"), ("-L", "users")):
            at = words.index(flag) + 1
            larger = " ".join([*words[:at], words[at] + "0", *words[at + 1 :]])
            for each in (line, larger) if "--trials" in words else ():
                ask(f"{each} --trials 1")  # compiles
            add(what, f"`{line.removesuffix(' --target 0.99')}`", ask(line), ask(larger))
    line = "simulate -K 20 -L 10 --epsilon 0.1 --trials 10000000"
    add("trials", f"`{line}`", ask(line), ask(f"{line}0"))
    add("curves", "the workflow on 96 curves", grid(2), grid(20))
    show("Growth", rows)


def spread(first: float, last: float, L: int) -> str:
    return " ".join(f"{first + (last - first) * j / (L - 1):.7g}" for j in range(L))


def single_commands() -> None:
    plan = "plan --target 0.99 --code systematic"
    longest, many = f"{plan} -K 16384", spread(0.3, 0.45, 10_000)
    faint = spread(0.98, 0.99, 10_000)
    cases = {
        "`plan`, K=16, L=100, ε=0.01": f"{plan} -K 16 -L 100 --epsilon 0.01",
        "`plan`, K=1,000, L=1,000, ε=0.1": f"{plan} -K 1000 -L 1000 --epsilon 0.1",
        "With burst 4": f"{plan} -K 1000 -L 1000 --epsilon 0.1 --burst 4",
        "`plan`, K=16,384, L=10⁶, ε=0.45": f"{longest} -L 1e6 --epsilon 0.45",
        "With burst 4, coverage 95%": f"{longest} -L 1e6 --epsilon 0.45 --burst 4 --coverage 95%",
        "`plan`, K=16,384, 10⁴ loss rates from 0.3 to 0.45": f"{longest} --epsilon {many}",
        "With burst 4, which pools the links": f"{longest} --burst 4 --epsilon {many}",
        "`plan`, K=100, 10⁴ loss rates from 0.98 to 0.99": f"{plan} -K 100 --epsilon {faint}",
    }
    rows = [(name, *cells(*ask(line))) for name, line in cases.items()]
    show("One curve", [("Command", "Time", "Memory"), *rows])


def corners() -> None:
    """Cases that are far harder than their neighbours, each as a ratio to an easy one."""
    plan = f"plan --target 0.99 --code systematic -K 1000 --epsilon {spread(0.01, 0.1, 1000)}"
    bound = "bound -K 128 -L 1e6 --max-overhead 128 --epsilon"
    cases = {
        "`plan`, K=1,000, 1,000 loss rates: burst 4 against none": (f"{plan} --burst 4", plan),
        "`bound`, K=128, L=10⁶: ε=10⁻⁶ against 0.1": (f"{bound} 1e-6", f"{bound} 0.1"),
        "The same at ε=7·10⁻⁷, about its slowest": (f"{bound} 7e-7", f"{bound} 0.1"),
    }
    rows = [("Command", "Time", "Memory", "Time of the easy case", "Memory", "Ratio")]
    for name, lines in cases.items():
        hard, easy = (min(ask(line) for _ in range(3)) for line in lines)
        rows.append((name, *cells(*hard), *cells(*easy), f"{hard[0] / easy[0]:.1f}×"))
    show("Hard corners", rows)


def lookup_tables() -> None:
    shared = "-L 1 --code mds --target 0.999"
    one, table = (
        min(ask(f"{line} {shared}") for _ in range(5))
        for line in ("plan -K 32 --epsilon 8%", "table -K 1..32 --epsilon 1%..8% step 1%")
    )
    rows = [
        ("Command", "Time", "Memory", "Ratio"),
        ("One `plan`", *cells(*one), "1.0×"),
        ("A `table` of 32 × 8 cells", *cells(*table), f"{table[0] / one[0]:.1f}×"),
    ]
    show("A lookup table", rows)


def whole_runs() -> None:
    run = [COMMAND, "run", "--cores", "2"]
    idle = [sys.executable, "-m", "snakemake", "--cores", "2", "all"]
    idle += ["--snakefile", str(ROOT / "benchmarks/idle.smk")]
    idle += ["--workflow-profile", str(ROOT / "profiles/default")]
    rows = [
        ("Run", "Time", "Memory"),
        ("Default, compiling the kernels", *cells(*measure(run, compiled=False))),
        ("Default, kernels already compiled", *cells(*measure(run))),
        ("The same jobs doing nothing", *cells(*measure(idle))),
    ]
    show("The whole run on two cores", rows)


if __name__ == "__main__":
    whole_runs()
    single_commands()
    corners()
    rare_failures.main()
    lookup_tables()
    messages.main()
    tenfold()
    reading_costs()
