"""Counts are right, and depend on the seed, the curve and the trials alone."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import binomtest

from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._pipeline.shards import shards
from rlnc_multicast._simulation import parallel
from rlnc_multicast._simulation.counts import Counts
from rlnc_multicast._simulation.trials import run_trials
from rlnc_multicast._theory.bounds import bounds
from tests.curves import curve_of
from tests.oracles.reference import reference_curves

CURVES = [
    curve_of(NON_SYSTEMATIC, 2, 9, 3, (0.1, 0.0, 0.3)),
    curve_of(SYSTEMATIC, 256, 25, 9, 0.2),
    curve_of(NON_SYSTEMATIC, 9, 4, 2, 0.6),
]
each_kernel = pytest.mark.parametrize("curve", CURVES, ids=lambda curve: curve.name)


@pytest.mark.parametrize(("curve", "points"), list(reference_curves()))
def test_agrees_with_an_independent_simulation(curve, points):
    trials, p = 200_000, points.successes / points.trials
    estimate = np.array(run_trials(curve, 1, range(trials)).successes(10)) / trials
    noise = np.sqrt(p * (1 - p) * (1 / trials + 1 / points.trials))
    assert (abs(estimate - p) <= 4.5 * noise + 2 / trials).all()


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize(("q", "K"), [(2, 1), (2, 130), (3, 12), (8, 70), (25, 6), (65536, 9)])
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


def test_a_processor_without_wide_vectors_gives_the_same_counts(tmp_path):
    script = (
        "from rlnc_multicast._model import *\n"
        "from rlnc_multicast._simulation.trials import run_trials\n"
        f"print([run_trials(curve, 5, range(3000)) for curve in {CURVES}])"
    )
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", script], env=generic, text=True)
    assert printed.strip() == str([run_trials(curve, 5, range(3000)) for curve in CURVES])


@pytest.mark.parametrize("q", [2, 256])
def test_perfect_and_dead_links(q):
    assert run_trials(curve_of(SYSTEMATIC, q, 4, 3, 0.0), 1, range(99)).successes(1) == [99, 99]
    assert (
        run_trials(curve_of(SYSTEMATIC, q, 4, 2, (0.0, 1.0)), 1, range(99)).successes(256)[-1] == 0
    )


@each_kernel
def test_more_trials_keep_all_shards_but_the_last(curve):
    fewer, more = shards(curve, 31_234_567), shards(curve, 10**9)
    assert len(fewer) > 2
    assert fewer[:-1] == more[: len(fewer) - 1]
    assert [shard.start for shard in fewer] == [0, *(shard.stop for shard in fewer[:-1])]
    assert fewer[-1].stop == 31_234_567
