"""`python -m benchmarks.codes`: other codes and relays beside the uniform code, and a user's code
beside the calls of its function."""

import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from rlnc_multicast._config.codes import read_codes
from rlnc_multicast._model import (
    FORWARD,
    NON_SYSTEMATIC,
    RECODE,
    Curve,
    FixedCode,
    Link,
    Matrix,
    Relays,
    SparseCode,
)
from rlnc_multicast._simulation.trials import run_trials
from tests.curves import curve_of

from .contenders import run_ours, take_turns
from .measure import best_time, ratio_text, show, time_text

K, L, EPSILON, OVERHEAD, ROUNDS = 20, 10, 0.1, 10, 3
UNIFORM = [curve_of(NON_SYSTEMATIC, q, K, L, EPSILON) for q in (2, 256)]


def seconds_each(curves: list[Curve], overhead: int | None) -> list[float]:
    runs = take_turns({curve: partial(run_ours, curve, overhead) for curve in curves}, ROUNDS)
    return [run.per_trial for run in runs.values()]


def variants(uniform: Curve) -> dict[str, Curve]:
    q = uniform.field_size
    dense = np.random.default_rng(1).integers(q, size=(2 * K, K))
    systematic = np.vstack([np.eye(K), dense[K:]])
    return {
        "Density 0.25": replace(uniform, code=SparseCode(K, q, density=0.25)),
        "Density 0.1": replace(uniform, code=SparseCode(K, q, density=0.1)),
        "Fixed, dense": replace(uniform, code=FixedCode(q, Matrix.of(dense))),
        "Fixed, systematic": replace(uniform, code=FixedCode(q, Matrix.of(systematic))),
        "A relay forwards": replace(uniform, relays=Relays(1, Link(EPSILON), FORWARD)),
        "A relay recodes": replace(uniform, relays=Relays(1, Link(EPSILON), RECODE)),
    }


def compare_codes() -> None:
    """To the end of every trial, a code also pays for the packets that it makes necessary."""
    rows = [["Field", "Overhead", "Uniform", *variants(UNIFORM[0])]]
    for curve in UNIFORM:
        for overhead in OVERHEAD, None:
            uniform, *others = seconds_each([curve, *variants(curve).values()], overhead)
            ratios = (ratio_text(seconds / uniform) for seconds in others)
            work = f"GF({curve.q})", str(overhead or "To the end")
            rows.append([*work, time_text(uniform), *ratios])
    show(f"Other codes and a relay, K={K}, L={L}", rows)


def compare_relays(counts: tuple[int, ...] = (1, 4, 16, 64)) -> None:
    """To the end of every trial, more relays also make for more packets."""
    rows = [["Field", "Relaying", "Overhead", *(f"{count} in a line" for count in counts)]]
    for curve in UNIFORM:
        for relaying, overhead in (FORWARD, OVERHEAD), (RECODE, OVERHEAD), (RECODE, None):
            lines = (Relays(count, Link(0.01), relaying) for count in counts)
            times = seconds_each([replace(curve, relays=line) for line in lines], overhead)
            work = f"GF({curve.q})", relaying, str(overhead or "To the end")
            rows.append([*work, *map(time_text, times)])
    show(f"Time per trial as relays that lose 1% grow in number, K={K}, L={L}", rows)


def banded(K: int, q: int, rng: np.random.Generator, width: int = 4) -> NDArray[np.int64]:
    """The source packets, and then repair packets that each combine a window of them."""
    G = np.eye(K + OVERHEAD, K, dtype=np.int64)
    for row, start in enumerate(rng.integers(K - width + 1, size=OVERHEAD), K):
        G[row, start : start + width] = rng.integers(q, size=width)
    return G


def call_only(q: int, trials: int) -> None:
    rng = np.random.default_rng(1)
    for _ in range(trials):
        banded(K, q, rng)


def peak_megabytes(curve: Curve, trials: int) -> str:
    """Of what Python and NumPy allocate. The kernels allocate nothing."""
    tracemalloc.start()
    run_trials(curve, 1, range(trials))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.1f} MB"


def compare_own_code(trials: int = 10_000) -> None:
    sizes = trials, 10 * trials
    rows = [["Field", "A call", "A trial", "Ratio", *(f"Memory, {n:,} trials" for n in sizes)]]
    for uniform in UNIFORM:
        q = uniform.field_size
        curve = replace(uniform, code=read_codes({"matrix": banded, "K": K, "q": q})[0])
        run_trials(curve, 1, range(1))  # compiles, and tabulates the field
        work = partial(call_only, q, trials), partial(run_trials, curve, 1, range(trials))
        rounds = [[best_time(run)[0] / trials for run in work] for _ in range(ROUNDS)]
        call, trial = np.min(rounds, axis=0)
        times = time_text(call), time_text(trial), ratio_text(trial / call)
        rows.append([f"GF({q})", *times, *(peak_megabytes(curve, n) for n in sizes)])
    show(f"A user's banded code, K={K}, L={L}", rows)


if __name__ == "__main__":
    compare_codes()
    compare_relays()
    compare_own_code()
