"""`python -m benchmarks.codes`: sparse and fixed codes and relays, beside our uniform code."""

from dataclasses import replace
from functools import partial

import numpy as np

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
from tests.curves import curve_of

from .contenders import run_ours, take_turns
from .measure import ratio_text, show, time_text

K, L, EPSILON, OVERHEAD, ROUNDS = 20, 10, 0.1, 10, 3
UNIFORM = [curve_of(NON_SYSTEMATIC, q, K, L, EPSILON) for q in (2, 256)]


def seconds_each(curves: list[Curve], overhead: int | None) -> list[float]:
    runs = take_turns({curve: partial(run_ours, curve, overhead) for curve in curves}, ROUNDS)
    return [run.per_trial for run in runs.values()]


def variants(uniform: Curve) -> dict[str, Curve]:
    dense = np.random.default_rng(1).integers(uniform.field_size, size=(2 * K, K))
    systematic = np.vstack([np.eye(K), dense[K:]])
    return {
        "Density 0.25": replace(
            uniform, code=SparseCode(uniform.K, uniform.field_size, uniform.systematic, 0.25)
        ),
        "Density 0.1": replace(
            uniform, code=SparseCode(uniform.K, uniform.field_size, uniform.systematic, 0.1)
        ),
        "Fixed, dense": replace(uniform, code=FixedCode(uniform.field_size, Matrix.of(dense))),
        "Fixed, systematic": replace(
            uniform, code=FixedCode(uniform.field_size, Matrix.of(systematic))
        ),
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


if __name__ == "__main__":
    compare_codes()
    compare_relays()
