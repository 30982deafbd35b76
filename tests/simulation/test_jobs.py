"""Splitting a curve into jobs, and saying what it costs."""

import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rlnc_multicast._model import (
    FORWARD,
    MDS,
    NON_SYSTEMATIC,
    RECODE,
    SYSTEMATIC,
    Chain,
    Link,
    Relays,
)
from rlnc_multicast._pipeline.shards import shards
from rlnc_multicast._simulation import parallel
from rlnc_multicast._simulation.counts import Counts
from rlnc_multicast._simulation.methods import method, seconds_per_trial, trials_at_once
from rlnc_multicast._simulation.prices import widths
from tests.curves import curve_of, sparse

RATES = st.sampled_from([0.0, 5e-324, 1e-9, 0.1, 0.5, 0.9, 1 - 2**-53, 1.0])
DIRECT = st.builds(
    curve_of,
    code=st.sampled_from([NON_SYSTEMATIC, SYSTEMATIC, MDS]),
    q=st.sampled_from([2, 3, 9, 256, 65536]),
    K=st.sampled_from([1, 20, 64, 256, 4096]),
    L=st.sampled_from([1, 10, 10**4, 10**6]),
    epsilon=RATES
    | st.builds(Link, st.sampled_from([1e-9, 0.5]), st.sampled_from([1.0, 4.0, 1e12]))
    | st.builds(Chain, RATES.filter(bool), RATES, RATES, RATES),
    coverage=st.sampled_from([1.0, 0.95, 1e-9]),
)
RELAYS = st.builds(
    Relays,
    st.sampled_from([1, 64]),
    st.builds(Link, RATES) | st.builds(Link, st.just(0.5), st.sampled_from([1.0, 1e12])),
    st.sampled_from([FORWARD, RECODE]),
)
CURVES = DIRECT | st.builds(
    lambda curve, density, relays: sparse(curve, density, relays=relays),
    DIRECT,
    st.none() | RATES.filter(bool),
    st.none() | RELAYS,
)


@given(CURVES)
def test_a_job_is_one_trial_or_under_a_minute(curve):
    seconds = seconds_per_trial(curve)
    parts = shards(curve, round(600 / seconds) + 1)
    assert all(len(part) == 1 or len(part) * seconds <= 30 for part in parts)
    assert len(parts) < 700
    if method(curve) == "sliced":  # which pays for a whole block
        assert len(parts[0]) >= trials_at_once(curve)


@given(CURVES)
def test_tries_widen_to_the_limit_in_few_steps(curve):
    tries = list(widths(method(curve), curve, curve.last_N))
    assert tries[0] >= curve.K
    assert curve.last_N <= tries[-1] < curve.last_N + 64
    assert len(tries) < 15


@pytest.mark.parametrize("L", [200, 10**6])
def test_more_trials_keep_all_shards_but_the_last(L):
    curve = curve_of(SYSTEMATIC, 256, 25, L, 0.2)
    fewer, more = shards(curve, 1_234_567), shards(curve, 10**7)
    assert len(fewer) > 2
    assert fewer[:-1] == more[: len(fewer) - 1]
    assert [shard.start for shard in fewer] == [0, *(shard.stop for shard in fewer[:-1])]
    assert fewer[-1].stop == 1_234_567


def test_a_long_run_says_so_before_its_first_trial(monkeypatch, capsys):
    said = []

    def run_trials(curve, seed, trials, field):
        said.append(capsys.readouterr().err)
        return Counts(len(trials))

    monkeypatch.setattr(parallel, "run_trials", run_trials)
    monkeypatch.setattr(parallel, "seconds_per_trial", lambda curve: 9.0)
    curve = curve_of(MDS, None, 5, 1, 0.1)
    parallel.run_in_threads(curve, 1, 2, cores=1)
    assert said == ["", ""]
    parallel.run_in_threads(curve, 1, 60, cores=1)
    assert said[2] == "60 trials will take about 9 minutes on one core, as a rough estimate.\n"


def test_planning_jobs_needs_no_numba():
    script = "import sys, rlnc_multicast._pipeline.shards; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_an_error_in_a_thread_reaches_the_caller(monkeypatch):
    def run_trials(curve, seed, trials, field):
        raise MemoryError

    monkeypatch.setattr(parallel, "run_trials", run_trials)
    with pytest.raises(MemoryError):
        parallel.run_in_threads(curve_of(MDS, None, 5, 1, 0.1), 1, 10**12, cores=2)


def test_an_interruption_does_not_wait_for_a_long_trial():
    script = """
import os, signal, threading, time
from rlnc_multicast._model import *
from rlnc_multicast._simulation import parallel

def endless(*arguments):
    time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGINT)
    threading.Event().wait()

signal.signal(signal.SIGINT, signal.default_int_handler)
parallel.run_trials, parallel._MOST_SECONDS_PER_PIECE = endless, 0.01
try:
    parallel.run_in_threads(Curve(IdealCode(5), Users.alike(Link(0.1), 1)), 1, 1, cores=1)
except KeyboardInterrupt:
    print("interrupted")
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=120)
    assert printed == "interrupted\n"
