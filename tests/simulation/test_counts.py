"""Counts are right, and depend on the seed, the curve and the trials alone."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from llvmlite.binding import get_host_cpu_features
from scipy.stats import binomtest, fisher_exact

from rlnc_multicast._model import (
    FIXED,
    MDS,
    NON_SYSTEMATIC,
    OVERHEAD_LIMIT,
    RECODE,
    SYSTEMATIC,
    Chain,
    Link,
    Matrix,
    Relays,
    SparseCode,
)
from rlnc_multicast._simulation import parallel
from rlnc_multicast._simulation.counts import Counts
from rlnc_multicast._simulation.methods import seconds_per_trial
from rlnc_multicast._simulation.trials import run_trials
from rlnc_multicast._theory.answers.points import bounds
from tests.curves import curve_of
from tests.oracles.reference import real_link_curves, reference_curves

slow = pytest.mark.slow  # each kernel takes seconds to compile

RECODERS = Relays(2, Link(0.1, burst=9.0), RECODE)
CURVES = [
    curve_of(NON_SYSTEMATIC, 2, 9, 3, (0.1, 0.0, 0.3)),
    curve_of(SYSTEMATIC, 256, 25, 9, 0.2),
    curve_of(NON_SYSTEMATIC, 9, 4, 2, 0.6),
    curve_of(NON_SYSTEMATIC, 2, 70, 9, 0.2, burst=5),
    curve_of(SYSTEMATIC, 2, 30, 20, Chain(0.02, 0.1, 0.8, 0.01), coverage=0.9),
    curve_of(MDS, None, 10, 4, 0.3, burst=200),
    curve_of(SYSTEMATIC, 256, 25, 9, 0.2, density=0.3, relays=RECODERS),
    curve_of(NON_SYSTEMATIC, 2, 9, 3, 0.1, density=0.3, relays=RECODERS),
    curve_of(SYSTEMATIC, 2, 50, 3, 0.1, density=0.3, relays=Relays(2, Link(0.1, 9.0))),
]
each_kernel = pytest.mark.parametrize(
    "curve", [CURVES[0], *(pytest.param(c, marks=slow) for c in CURVES[1:])], ids=lambda c: c.name
)


@slow
@pytest.mark.parametrize(("curve", "points"), list(real_link_curves()))
def test_real_links_agree_with_an_independent_implementation(curve, points):
    trials = min(200_000, round(0.3 / seconds_per_trial(curve)))
    successes = run_trials(curve, 1, range(trials)).successes(points.N.max() - curve.K)
    for point in points.itertuples():
        ours = successes[point.N - curve.K]
        if np.isnan(point.exact):
            table = [[ours, trials - ours], [point.successes, point.trials - point.successes]]
            assert fisher_exact(table).pvalue > 1e-6
        else:
            assert binomtest(ours, trials, point.exact).pvalue > 1e-6


@slow
@pytest.mark.parametrize(("curve", "points"), list(reference_curves()))
def test_agrees_with_an_independent_simulation(curve, points):
    trials, p = 200_000, points.successes / points.trials
    estimate = np.array(run_trials(curve, 1, range(trials)).successes(10)) / trials
    noise = np.sqrt(p * (1 - p) * (1 / trials + 1 / points.trials))
    assert (abs(estimate - p) <= 4.5 * noise + 2 / trials).all()


@slow
@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize(("q", "K"), [(2, 1), (2, 130), (3, 12), (32, 70), (9, 6), (65536, 9)])
def test_agrees_with_the_exact_two_user_probability(code, q, K):
    curve, trials = curve_of(code, q, K, 2, (0.05, 0.15)), 20_000
    successes = run_trials(curve, 1, range(trials)).successes(35)
    for k, p in zip(successes, bounds(curve, 35)["exact"], strict=True):
        assert binomtest(k, trials, p).pvalue > 1e-6


@each_kernel
def test_pieces_add_to_the_whole(curve):
    pieces = [range(700, 3000), range(1), range(512, 700), range(1, 512)]
    total = sum((run_trials(curve, 5, piece) for piece in pieces), Counts())
    assert total == run_trials(curve, 5, range(3000)) != run_trials(curve, 6, range(3000))


@each_kernel
def test_stopping_early_changes_no_earlier_count(curve):
    whole = run_trials(curve, 5, range(3000))
    for overhead in (0, 7, 45):
        short = run_trials(curve, 5, range(3000), last_N=curve.K + overhead)
        assert short.successes(overhead) == whole.successes(overhead)


@each_kernel
def test_any_number_of_threads(curve, monkeypatch):
    monkeypatch.setattr(parallel, "_SECONDS_PER_PIECE", 1e-5)
    whole = run_trials(curve, 5, range(5000))
    assert all(parallel.run_in_threads(curve, 5, 5000, cores) == whole for cores in (1, 3))


@slow
@pytest.mark.parametrize("features", ["", "+avx2"])
def test_an_older_processor_gives_the_same_counts(features):
    if features and not get_host_cpu_features().get("avx2"):
        pytest.skip("this processor has no AVX2")
    # Bytes are multiplied in another way on each. The rest differs only in what LLVM makes of it.
    chosen = [1] if features else [0, 1, 4, 6]
    script = (
        "from tests.simulation.test_counts import CURVES, run_trials\n"
        f"print([run_trials(CURVES[n], 5, range(3000)) for n in {chosen}])"
    )
    older = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": features}
    command, root = [sys.executable, "-c", script], Path(__file__).parents[2]
    printed = subprocess.check_output(command, env=older, cwd=root, text=True)
    assert printed.strip() == str([run_trials(CURVES[n], 5, range(3000)) for n in chosen])


@slow
@pytest.mark.parametrize(("code", "q"), [(SYSTEMATIC, 2), (SYSTEMATIC, 256), (MDS, None)])
def test_perfect_and_dead_links(code, q):
    def waiting(*links, coverage=1.0):
        curve = curve_of(code, q, 4, len(links), links, coverage=coverage)
        return run_trials(curve, 1, range(99)).waiting

    never = (99,) * (OVERHEAD_LIMIT + 1)
    stuck_good, stuck_bad = Chain(0.0, 0.5, 1.0, 0.0), Chain(0.5, 0.0, 1.0, 0.0)
    assert waiting(0.0, Link(0.0, burst=4.0), stuck_good) == ()
    assert waiting(0.0, 1.0) == waiting(stuck_bad) == waiting(0.0, 1 - 1e-12) == never
    assert waiting(1.0, 0.0, coverage=0.5) == waiting(stuck_bad, 0.0, coverage=0.5) == ()
    assert waiting(1.0, 0.0, 1.0, coverage=0.5) == never


@slow
@pytest.mark.parametrize(("code", "q"), [(SYSTEMATIC, 2), (NON_SYSTEMATIC, 256), (MDS, None)])
def test_trials_run_on_to_the_overhead_limit(code, q):
    epsilon, trials = 0.9999, 4000
    waiting = run_trials(curve_of(code, q, 1, 1, epsilon), 1, range(trials)).waiting
    useless = epsilon + (1 - epsilon) / (q or np.inf)  # lost, or with a coefficient of zero
    for overhead in (300, 5000, OVERHEAD_LIMIT):
        assert binomtest(waiting[overhead], trials, useless ** (overhead + 1)).pvalue > 1e-6


@slow
@pytest.mark.parametrize(("code", "q"), [(NON_SYSTEMATIC, 2), (SYSTEMATIC, 256), (MDS, None)])
def test_the_longest_message(code, q):
    curve, trials = curve_of(code, q, 4096, 1, 0.05), 60
    needed = sum(run_trials(curve, 1, range(trials)).waiting) / trials
    # The negative binomial law, with the 1.607 packets that a binary code wastes on average.
    mean, deviation = (4096 + 1.607 * (q == 2)) / 0.95 - 4096, np.sqrt(4096 * 0.05) / 0.95
    assert abs(needed - mean) < 4.5 * deviation / np.sqrt(trials)


@slow
def test_a_million_users():
    curve, trials = curve_of(MDS, None, 8, 10**6, 0.1, coverage=0.99), 20
    # With an overhead of 3, 1.85% of the users are short of packets, and with 4, 0.43%.
    assert run_trials(curve, 1, range(trials)).waiting == (trials,) * 4


@slow
@pytest.mark.parametrize(("q", "coverage"), [(2, 1.0), (2, 0.5), (256, 1.0)])
def test_a_fixed_code_ends_at_its_last_row(q, coverage):
    curve = curve_of(
        FIXED, q, 2, 2, 0.5, None, coverage, matrix=Matrix.of([[1, 0], [0, 1], [1, 1]])
    )
    counts = run_trials(curve, 1, range(9999), last_N=99)
    assert len(counts.waiting) == 2
    # A user has two of the three packets half of the time.
    assert binomtest(counts.waiting[1], 9999, 0.75 if coverage == 1 else 0.25).pvalue > 1e-6


@pytest.mark.parametrize(
    "change", [{"code": SparseCode(2, 2, density=1.0)}, {"relays": Relays(1, Link(1.0), RECODE)}]
)
def test_no_trial_ends_if_nothing_new_gets_through(change):
    curve = replace(curve_of(NON_SYSTEMATIC, 2, 2, 1, 0.0), **change)
    assert run_trials(curve, 1, range(10**9)).waiting == (10**9,) * (OVERHEAD_LIMIT + 1)
