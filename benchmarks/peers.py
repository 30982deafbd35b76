"""`make bench`: this project beside plain C, M4RI(E), galois and the printed sum."""

import math
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from rlnc_multicast._model import NON_SYSTEMATIC, Chain, Curve, Link
from rlnc_multicast._theory.paper.common_packets import common_packet_bound
from rlnc_multicast._theory.paper.one_user import marginals
from tests.curves import curve_of
from tests.oracles.printed import eq17

from .codes import compare_codes, compare_own_code, compare_relays
from .contenders import (
    Peer,
    Run,
    build_m4ri,
    build_plain_c,
    our_trials,
    run_galois,
    run_ours,
    run_there,
    start_avx2_process,
    take_turns,
)
from .floor import draw_only
from .measure import best_time, ratio_text, show, time_text

EPSILON, ROUNDS, MOST_STANDARD_ERRORS = 0.1, 7, 4.5
# q, K, L and the overhead. The long rows' overheads are where about 99% of trials have ended.
SHORT = [(2, 5, 10, 10), (2, 20, 6, 10), (256, 5, 10, 10), (256, 20, 10, 10)]
LONG = [(2, 128, 1000, 40), (2, 1024, 10, 152)]
BURSTY = Link(EPSILON, burst=4.0), Link.from_gemodel(Chain(0.04, 0.25, 0.7, 0.004))

Case = tuple[int, int, int, int]
Pool = ProcessPoolExecutor | None


def label(curve: Curve) -> str:
    return f"GF({curve.q}), K={curve.K:,}, L={curve.L:,}"


def ours_on_each_target(
    curve: Curve, overhead: int | None, avx2: Pool
) -> dict[str, Callable[[], Run]]:
    there = {"AVX2": partial(run_there, avx2, curve, overhead)} if avx2 else {}
    return {"Ours": partial(run_ours, curve, overhead), **there}


def standard_errors_apart(ours: Run, peer: Run) -> float:
    """The largest over N, with a continuity correction for the peer's small counts."""
    worst = 0.0
    for a, b in zip(ours.successes, peer.successes, strict=True):
        p = (a + b + 1) / (ours.trials + peer.trials + 2)
        gap = abs(a / ours.trials - b / peer.trials) - 1 / peer.trials
        worst = max(worst, gap / math.sqrt(p * (1 - p) * (1 / ours.trials + 1 / peer.trials)))
    return worst


def compare_with_c(name: str, program: Peer, cases: list[Case], avx2: Pool) -> bool:
    targets = ["Ours", "Ratio", *(["AVX2", "Ratio"] if avx2 else [])]
    rows, agree = [["Work", "Overhead", name, *targets, "Largest z"]], True
    for q, K, L, overhead in cases:
        curve = curve_of(NON_SYSTEMATIC, q, K, L, EPSILON)
        routine, theirs = program.fastest(curve, overhead)
        contenders = {"peer": theirs, **ours_on_each_target(curve, overhead, avx2)}
        peer, *ours = take_turns(contenders, ROUNDS).values()
        z = standard_errors_apart(ours[0], peer)
        agree &= z < MOST_STANDARD_ERRORS and ours[0].successes == ours[-1].successes
        row = [label(curve), str(overhead), f"{time_text(peer.per_trial)} ({routine})"]
        for run in ours:
            row += [time_text(run.per_trial), ratio_text(peer.per_trial / run.per_trial)]
        rows.append([*row, f"{z:.1f}"])
    show(f"Time per trial, beside {name}", rows)
    return agree


def run_floor(curve: Curve, overhead: int) -> Run:
    trials = our_trials(curve)
    return Run(best_time(partial(draw_only, curve, trials, curve.K + overhead))[0], trials, [])


def compare_with_galois_and_the_floor() -> bool:
    rows = [("Work", "Ours", "galois", "Ratio", "Largest z", "Random numbers", "Ours, to the end")]
    agree = True
    for q, K, L, overhead in SHORT:
        curve = curve_of(NON_SYSTEMATIC, q, K, L, EPSILON)
        contenders: dict[str, Callable[[], Run]] = {
            "ours": partial(run_ours, curve, overhead),
            "floor": partial(run_floor, curve, overhead),
            "to the end": partial(run_ours, curve, None),
        }
        ours, floor, to_the_end = take_turns(contenders, ROUNDS).values()
        peer = run_galois(curve, overhead)
        z = standard_errors_apart(ours, peer)
        agree &= z < MOST_STANDARD_ERRORS
        rows.append(
            (
                label(curve),
                time_text(ours.per_trial),
                time_text(peer.per_trial),
                ratio_text(peer.per_trial / ours.per_trial),
                f"{z:.1f}",
                f"{time_text(floor.per_trial)} ({floor.per_trial / ours.per_trial:.0%})",
                time_text(to_the_end.per_trial),
            )
        )
    show("Beside galois and the floor", rows)
    return agree


def compare_bursts(avx2: Pool) -> None:
    """To the end of every trial, so bursts also pay for the packets that they make necessary."""
    rows = [["Work", "Target", "Independent", *(link.label for link in BURSTY)]]
    for q, K, L in (2, 20, 6), (256, 20, 10):
        curves = [curve_of(NON_SYSTEMATIC, q, K, L, link) for link in (EPSILON, *BURSTY)]
        for target in ours_on_each_target(curves[0], None, avx2):
            contenders = {c: ours_on_each_target(c, None, avx2)[target] for c in curves}
            plain, *bursty = (run.per_trial for run in take_turns(contenders, ROUNDS).values())
            cells = (f"{time_text(seconds)} ({seconds / plain:.2f}×)" for seconds in bursty)
            rows.append([label(curves[0]), target, time_text(plain), *cells])
    show("Bursts, to the end of every trial", rows)


def compare_bounds() -> bool:
    curve, N = curve_of(NON_SYSTEMATIC, 2, 5, 6, EPSILON), 10
    ours, value = best_time(
        lambda: common_packet_bound(marginals(curve, range(curve.K, N + 1)))[-1], repeats=500
    )
    peer, printed = best_time(lambda: eq17(N, curve.K, 2.0, curve.users.epsilons), repeats=2)
    cells = f"{ours * 1e3:.2f} ms", f"{peer:.2f} s", ratio_text(peer / ours)
    header = "Ours, N = 5 to 10", "Printed sum, N = 10", "Ratio", "Difference"
    show("Bound (17), L=6, K=5", [header, (*cells, f"{abs(value - printed):.0e}")])
    return bool(abs(value - printed) < 1e-9)


if __name__ == "__main__":
    pool = start_avx2_process()
    with tempfile.TemporaryDirectory() as folder:
        plain, method = build_plain_c(Path(folder))
        agree = compare_with_c(f"Plain C, with {method}", plain, SHORT, pool)
        agree &= compare_with_c("M4RI(E)", build_m4ri(Path(folder)), SHORT + LONG, pool)
    compare_bursts(pool)
    compare_codes()
    compare_relays()
    compare_own_code()
    agree &= compare_with_galois_and_the_floor() & compare_bounds()
    sys.exit(0 if agree else "A peer disagrees with our results.")
