"""Ways to run a curve's trials against the clock: ours, on two targets, and the peers."""

import multiprocessing
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import TypeVar
from unittest.mock import patch

import numpy as np
from llvmlite.binding import get_host_cpu_features

from rlnc_multicast._model import Curve
from rlnc_multicast._simulation.methods import seconds_per_trial, trials_at_once
from rlnc_multicast._simulation.trials import run_trials

from .measure import best_time

Name = TypeVar("Name")

SECONDS = 0.25  # for one run
AVX2 = {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": "+avx2"}


@dataclass(frozen=True)
class Run:
    seconds: float
    trials: int
    successes: list[int]

    @property
    def per_trial(self) -> float:
        return self.seconds / self.trials


def take_turns(contenders: dict[Name, Callable[[], Run]], rounds: int) -> dict[Name, Run]:
    """Each one's best run. Alternating gives all the same share of a busy machine's slow spells."""
    runs = [{name: run() for name, run in contenders.items()} for _ in range(rounds)]
    return {name: min((r[name] for r in runs), key=lambda r: r.per_trial) for name in contenders}


def our_trials(curve: Curve) -> int:
    unit = trials_at_once(curve)
    return unit * max(1, round(SECONDS / seconds_per_trial(curve) / unit))


def run_ours(curve: Curve, overhead: int | None) -> Run:
    """With no overhead given, on to the end of every trial."""
    trials, last_N = our_trials(curve), None if overhead is None else curve.K + overhead
    run_trials(curve, 1, range(1))  # compiles, and tabulates the field
    seconds, counts = best_time(partial(run_trials, curve, 1, range(trials), last_N=last_N))
    return Run(seconds, trials, counts.successes(overhead or 0))


def start_avx2_process() -> ProcessPoolExecutor | None:
    """One in which Numba uses nothing newer than AVX2; None if this processor lacks that."""
    if not get_host_cpu_features().get("avx2"):
        return None
    with patch.dict(os.environ, AVX2):
        pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        pool.submit(int).result()
    return pool


def run_there(pool: ProcessPoolExecutor, curve: Curve, overhead: int | None) -> Run:
    return pool.submit(run_ours, curve, overhead).result()


@dataclass(frozen=True)
class Peer:
    """A C program of this folder, and the ways in which it can do the work."""

    program: Path
    routines: Sequence[tuple[str, ...]]

    def run(self, curve: Curve, overhead: int, routine: tuple[str, ...], trials: int) -> Run:
        work = curve.q, curve.K, curve.L, curve.users.epsilon, curve.K + overhead, trials
        printed = subprocess.check_output([self.program, *map(str, work), *routine])
        seconds, *successes = printed.split()
        return Run(float(seconds), trials, list(map(int, successes)))

    def fastest(self, curve: Curve, overhead: int) -> tuple[str, Callable[[], Run]]:
        """Its fastest routine at this size."""
        run, trials = partial(self.run, curve, overhead), 1
        while run(self.routines[0], trials).seconds < SECONDS / 20:
            trials *= 2
        probes = take_turns({way: partial(run, way, trials) for way in self.routines}, 4)
        best = min(probes, key=lambda routine: probes[routine].per_trial)
        return ", ".join(best), partial(run, best, max(20, round(SECONDS / probes[best].per_trial)))


def _build(program: Path, *libraries: str) -> Path:
    source = Path(__file__).with_name(f"{program.name}.c")
    try:
        subprocess.run(
            ["cc", "-O3", "-march=native", source, "-o", program, *libraries], check=True
        )
    except (OSError, subprocess.CalledProcessError):
        sys.exit("The peers need a C compiler, and Debian's libm4ri-dev and libm4rie-dev.")
    return program


def build_m4ri(folder: Path) -> Peer:
    routines = product(("naive", "tables", "ple_naive", "ple"), ("zeroed", "removed"))
    return Peer(_build(folder / "m4ri_peer", "-lm4rie", "-lm4ri", "-lm"), list(routines))


def build_plain_c(folder: Path) -> tuple[Peer, str]:
    """And how it multiplies bytes on this processor."""
    program = _build(folder / "plain_peer")
    method = subprocess.check_output([program], text=True).strip()
    return Peer(program, [("rows",), ("packets",)]), method


def run_galois(curve: Curve, overhead: int, trials: int = 150) -> Run:
    import galois  # slow to import, and the other process has no use for it

    GF, rng, last_N = galois.GF(curve.field_size), np.random.default_rng(1), curve.K + overhead

    def needed() -> int:
        G, slowest = GF.Random((curve.K, last_N), seed=rng), 0
        for epsilon in curve.users.epsilons:
            held = G.copy()
            held[:, rng.random(last_N) < epsilon] = 0
            last_row = np.flatnonzero(held.row_reduce()[-1])
            slowest = max(slowest, int(last_row[0]) + 1 if len(last_row) else last_N + 1)
        return slowest

    needed()  # galois compiles on first use
    seconds, packets = best_time(lambda: [needed() for _ in range(trials)])
    return Run(seconds, trials, [sum(n <= N for n in packets) for N in range(curve.K, last_N + 1)])
