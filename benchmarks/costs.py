"""`python -m benchmarks.costs`: the time that sizes jobs and forecasts, beside the time taken."""

from dataclasses import replace
from functools import partial

import numpy as np

from rlnc_multicast._model import (
    FORWARD,
    MDS,
    NON_SYSTEMATIC,
    RECODE,
    SYSTEMATIC,
    Chain,
    Curve,
    FixedCode,
    Link,
    Matrix,
    Relays,
    SparseCode,
)
from rlnc_multicast._simulation.methods import kernel_name, seconds_per_trial, trials_at_once
from rlnc_multicast._simulation.trials import run_trials
from tests.curves import curve_of

from .measure import best_time, show, time_text

N, S, NETEM = NON_SYSTEMATIC, SYSTEMATIC, Chain(0.01, 0.1, 0.7, 0.001)
CASES = [  # code, q, K, L, epsilon, burst, coverage
    *[(N, 2, 5, 2, 0.01), (S, 2, 20, 10, 0.1), (N, 2, 40, 2, 0.1), (N, 2, 16, 100, 0.05, 4)],
    *[(S, 2, 12, 20, NETEM), (N, 2, 8, 5, 0.95), (N, 2, 8, 50, 0.9999), (N, 2, 40, 300, 0.1)],
    *[(N, 2, 128, 1, 0.1), (N, 2, 128, 1000, 0.1), (S, 2, 256, 100, 0.3), (S, 2, 128, 10, 0.7)],
    *[(S, 2, 100, 30, 0.97), (N, 2, 64, 100, 0.1, 20), (N, 2, 32, 200, 0.1, None, 0.95)],
    *[(S, 2, 850, 1, 0.0873), (N, 2, 1024, 10, 0.1), (N, 2, 4096, 1, 0.01), (S, 2, 4096, 9, 0.7)],
    *[(S, 2, 4096, 1000, 0.1), (S, 2, 8, 10**6, 0.01), (N, 2, 128, 10**6, 0.1)],
    *[(MDS, 2, 20, 1, 0.1), (MDS, 2, 32, 1000, 0.1, 3, 0.95), (MDS, 2, 4096, 10**4, 0.5)],
    *[(S, 256, 5, 2, 0.01), (N, 256, 20, 10, 0.1), (N, 256, 20, 10, 0.1, 8), (S, 4, 8, 1, 0.1, 6)],
    *[(S, 256, 128, 1, 0.7), (S, 256, 1000, 1, 0.01), (N, 256, 1000, 10, 0.1)],
    *[(S, 256, 4096, 3, 0.3), (S, 256, 32, 10**6, 0.1), (S, 256, 32, 1000, 0.1, None, 0.95)],
    *[(N, 256, 4096, 5, 0.9), (N, 256, 20, 10, 0.99), (N, 256, 20, 10, 0.1, 1000)],
    *[(N, 4096, 20, 10, 0.1), (S, 65536, 1000, 10, 0.1), (N, 3, 20, 10, 0.1)],
    *[(N, 65521, 500, 10, 0.2), (N, 9, 5, 10, 0.1), (N, 9, 200, 10, 0.1), (S, 27, 100, 99, 0.2)],
]
GENERAL = [  # code, q, K, L, coverage
    *[(N, 2, 20, 10, 1), (S, 2, 32, 200, 0.95), (N, 2, 300, 10, 1), (MDS, 2, 32, 100, 1)],
    *[(N, 256, 20, 10, 1), (S, 256, 200, 100, 1), (N, 3, 20, 10, 1)],
]


def variants(curve: Curve) -> list[Curve]:
    """Behind relays, and with a sparse and a fixed code."""
    relays = [Relays(count, Link(0.1), how) for how in (FORWARD, RECODE) for count in (1, 16)]
    curves = [replace(curve, relays=line) for line in relays]
    if curve.q:
        rows = np.random.default_rng(1).integers(curve.q, size=(2 * curve.K, curve.K))
        curves += [
            replace(curve, code=SparseCode(curve.K, curve.q, curve.systematic, density))
            for density in (0.2, 0.02)
        ]
        curves.append(replace(curve, code=FixedCode(curve.q, Matrix.of(rows))))
    return curves


def row(curve: Curve) -> tuple[str, ...]:
    estimate, unit = seconds_per_trial(curve), trials_at_once(curve)
    trials = unit * max(1, round(0.1 / estimate / unit))
    run_trials(curve, 1, range(1))  # compiles
    taken = best_time(partial(run_trials, curve, 1, range(trials)))[0] / trials
    times = time_text(estimate), time_text(taken), f"{taken / estimate:.2f}"
    return curve.name, kernel_name(curve), *times


if __name__ == "__main__":
    header = "Curve", "Kernel", "Estimate", "Taken", "Ratio"
    curves = [curve_of(*case) for case in CASES]
    for *code, coverage in GENERAL:
        curves += variants(curve_of(*code, 0.1, coverage=coverage))
    show("Time per trial", [header, *map(row, curves)])
