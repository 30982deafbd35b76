"""`make bench`: this project beside M4RI, M4RIE, galois and the printed sum, on one core."""

import math
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import galois
import numpy as np

from rlnc_multicast._model import NON_SYSTEMATIC, Curve
from rlnc_multicast._simulation.trials import run_trials
from rlnc_multicast._theory.common_packets import common_packet_bound
from rlnc_multicast._theory.one_user import links
from tests.curves import curve_of
from tests.oracles.printed import eq17

from .floor import draw_only
from .measure import best_time, show

EPSILON, OVERHEAD = 0.1, 10
CASES = [(2, 5, 10), (2, 20, 6), (256, 5, 10), (256, 20, 10)]  # q, K, L
ROUTINES = ("naive", "tables", "ple_naive", "ple")
MOST_STANDARD_ERRORS = 4.5


@dataclass(frozen=True)
class Run:
    seconds: float
    trials: int
    successes: list[int]

    @property
    def per_trial(self) -> float:
        return self.seconds / self.trials


def build_peer(folder: Path) -> Path:
    program, source = folder / "m4ri_peer", Path(__file__).with_name("m4ri_peer.c")
    command = ["cc", "-O3", "-march=native", str(source), "-o", str(program)]
    try:
        subprocess.run([*command, "-lm4rie", "-lm4ri", "-lm"], check=True)
    except (OSError, subprocess.CalledProcessError):
        sys.exit("The peers need a C compiler, and Debian's libm4ri-dev and libm4rie-dev.")
    return program


def run_m4ri(program: Path, curve: Curve, routine: str, trials: int) -> Run:
    arguments = curve.q, curve.K, curve.L, EPSILON, curve.K + OVERHEAD, trials, routine
    seconds, *successes = subprocess.check_output([program, *map(str, arguments)]).split()
    return Run(float(seconds), trials, list(map(int, successes)))


def fastest_routine(program: Path, curve: Curve) -> tuple[str, int]:
    """The library's fastest routine at this size, and the trials that take it half a second."""
    trials = 50_000 if curve.q == 2 else 2_000
    probes = take_turns(
        {name: partial(run_m4ri, program, curve, name, trials) for name in ROUTINES}, 3
    )
    routine = min(probes, key=lambda name: probes[name].seconds)
    return routine, round(0.5 / probes[routine].per_trial)


def take_turns(contenders: dict[str, Callable[[], Run]], rounds: int) -> dict[str, Run]:
    """Each one's best run. Alternating gives all the same share of a busy machine's slow spells."""
    runs = [{name: run() for name, run in contenders.items()} for _ in range(rounds)]
    return {name: min((r[name] for r in runs), key=lambda run: run.seconds) for name in contenders}


def run_galois(curve: Curve, trials: int = 150) -> Run:
    GF, rng, last_N = galois.GF(curve.field_size), np.random.default_rng(1), curve.K + OVERHEAD

    def needed() -> int:
        G, slowest = GF.Random((curve.K, last_N), seed=rng), 0
        for _ in range(curve.L):
            held = G.copy()
            held[:, rng.random(last_N) < EPSILON] = 0
            last_row = np.flatnonzero(held.row_reduce()[-1])
            slowest = max(slowest, int(last_row[0]) + 1 if len(last_row) else last_N + 1)
        return slowest

    needed()  # galois compiles on first use
    seconds, packets = best_time(lambda: [needed() for _ in range(trials)])
    return Run(seconds, trials, [sum(n <= N for n in packets) for N in range(curve.K, last_N + 1)])


def run_ours(curve: Curve, trials: int, last_N: int | None) -> Run:
    seconds, counts = best_time(partial(run_trials, curve, 1, range(trials), last_N=last_N))
    return Run(seconds, trials, counts.successes(OVERHEAD))


def run_floor(curve: Curve, trials: int) -> Run:
    return Run(best_time(partial(draw_only, curve, trials, curve.K + OVERHEAD))[0], trials, [])


def standard_errors_apart(ours: Run, peer: Run) -> float:
    """The largest over N, with a continuity correction for the peer's small counts."""
    worst = 0.0
    for a, b in zip(ours.successes, peer.successes, strict=True):
        p = (a + b + 1) / (ours.trials + peer.trials + 2)
        gap = abs(a / ours.trials - b / peer.trials) - 1 / peer.trials
        worst = max(worst, gap / math.sqrt(p * (1 - p) * (1 / ours.trials + 1 / peer.trials)))
    return worst


def compare_simulations(program: Path) -> bool:
    header = "Work", "Ours", "M4RI(E)", "Ratio", "galois", "Ratio", "Largest z", "Random numbers"
    rows, agree = [(*header, "Ours, to the end")], True
    for q, K, L in CASES:
        curve = curve_of(NON_SYSTEMATIC, q, K, L, EPSILON)
        trials, (routine, peer_trials) = 2**22 if q == 2 else 2**18, fastest_routine(program, curve)
        contenders: dict[str, Callable[[], Run]] = {
            "ours": partial(run_ours, curve, trials, K + OVERHEAD),
            "m4ri": partial(run_m4ri, program, curve, routine, peer_trials),
            "floor": partial(run_floor, curve, trials),
            "to the end": partial(run_ours, curve, trials, None),
        }
        ours, m4ri, floor, to_the_end = take_turns(contenders, rounds=7).values()
        python = run_galois(curve)
        z = max(standard_errors_apart(ours, peer) for peer in (m4ri, python))
        agree &= z < MOST_STANDARD_ERRORS
        rows.append(
            (
                f"GF({q}), K={K}, L={L}",
                f"{ours.per_trial * 1e9:,.1f} ns",
                f"{m4ri.per_trial * 1e6:.2f} µs ({routine})",
                f"{m4ri.per_trial / ours.per_trial:.0f}×",
                f"{python.per_trial * 1e3:.1f} ms",
                f"{python.per_trial / ours.per_trial:,.0f}×",
                f"{z:.1f}",
                f"{floor.per_trial * 1e9:.1f} ns ({floor.seconds / ours.seconds:.0%})",
                f"{to_the_end.per_trial * 1e9:,.1f} ns",
            )
        )
    show("Time per trial", rows)
    return agree


def compare_bounds() -> bool:
    curve, N = curve_of(NON_SYSTEMATIC, 2, 5, 6, EPSILON), 10
    ours, value = best_time(lambda: common_packet_bound(curve, links(curve, N))[-1], repeats=500)
    peer, printed = best_time(lambda: eq17(N, curve.K, 2.0, curve.users.epsilons), repeats=2)
    cells = f"{ours * 1e3:.2f} ms", f"{peer:.2f} s", f"{peer / ours:,.0f}×"
    header = "Ours, N = 5 to 10", "Printed sum, N = 10", "Ratio", "Difference"
    show("Bound (17), L=6, K=5", [header, (*cells, f"{abs(value - printed):.0e}")])
    return bool(abs(value - printed) < 1e-9)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        agreements = compare_simulations(build_peer(Path(folder))), compare_bounds()
    sys.exit(0 if all(agreements) else "A peer disagrees with our results.")
