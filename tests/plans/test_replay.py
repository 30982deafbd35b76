"""Replay, against counting each window by hand."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rlnc_multicast._logs.reception import Receiver, Reception
from rlnc_multicast._model import Goal
from rlnc_multicast._plans import replay as module
from rlnc_multicast._plans.replay import Replay
from rlnc_multicast._theory.rank import rank_deficient
from tests.curves import curve_of


def logs(longest):
    user = st.lists(st.booleans(), min_size=longest // 2, max_size=longest)
    return st.lists(user, min_size=1, max_size=3)


def replay_of(arrivals, code, K, needed=None, depth=1, q=2):
    L = len(arrivals)
    receivers = (Receiver("", len(got), sum(got), np.flatnonzero(got)) for got in arrivals)
    curve = curve_of(code, q, K, L, 0.1, coverage=((needed or L) - 0.5) / L).interleaved(depth)
    return Replay(Reception(tuple(receivers), (), ()), curve)


def windows_of(arrivals, N, depth):
    """`[window][user][packet]`"""
    span, sent = (N - 1) * depth + 1, min(map(len, arrivals))
    return [[got[at : at + span : depth] for got in arrivals] for at in range(sent - span + 1)]


@given(arrivals=logs(160), K=st.integers(1, 6), depth=st.integers(1, 5), data=st.data())
@settings(max_examples=40)
def test_an_ideal_code_at_every_n(arrivals, K, depth, data):
    needed = data.draw(st.integers(1, len(arrivals)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "_ENTRIES_PER_BATCH", 1)
        replay = replay_of(arrivals, "mds", K, needed, depth)
        assert not windows_of(arrivals, replay.longest + 1, depth)
        shares = {}
        for N in range(K, replay.longest + 1):
            each = windows_of(arrivals, N, depth)
            delivered = sum(sum(sum(got) >= K for got in users) >= needed for users in each)
            assert (replay.windows[N], replay.delivered[N]) == (len(each), delivered)
            lacking = np.mean([[(sum(g) < K) * (K - sum(g[:K])) for g in w] for w in each], axis=0)
            assert replay.residual[N] == pytest.approx(sorted(lacking)[needed - 1] / K, abs=1e-15)
            shares[N] = Fraction(delivered, len(each))
    fewest = min((N for N in shares if shares[N] >= Fraction(4, 5)), default=None)
    assert replay.first_N(Goal(0.8)) == fewest


def decodes(rows, got):
    """Two different non-zero rows span GF(2)²."""
    return len({row for row, arrived in zip(rows, got, strict=True) if arrived and row}) >= 2


@given(arrivals=logs(14), systematic=st.booleans(), N=st.integers(2, 5), data=st.data())
@settings(max_examples=60)
def test_a_random_code_is_on_the_safe_side_of_all_its_matrices(arrivals, systematic, N, data):
    needed, source = data.draw(st.integers(1, len(arrivals))), (1, 2) * systematic
    replay = replay_of(arrivals, "systematic" if systematic else "non-systematic", 2, needed)
    matrices = [source + coded for coded in itertools.product(range(4), repeat=N - len(source))]
    each = windows_of(arrivals, N, 1)
    fails = np.array([[[not decodes(G, got) for got in users] for users in each] for G in matrices])
    failed = (fails.sum(axis=2) > len(arrivals) - needed).mean(axis=0).sum()
    assert failed - 1e-9 <= replay.failed[N] <= len(each) + 1e-9
    assert replay.least_failure(Goal(0.9), N) <= failed / len(each) + 1e-9
    if len(arrivals) == 1:
        assert replay.failed[N] == pytest.approx(failed, abs=1e-9)
    kept = np.array([[sum(got[:2]) / 2 * systematic for got in users] for users in each])
    lacking = (fails * (1 - kept)).mean(axis=(0, 1))
    assert replay.residual[N] == pytest.approx(sorted(lacking)[needed - 1], abs=1e-9)


@pytest.mark.parametrize("code", ["systematic", "non-systematic"])
@pytest.mark.parametrize(("L", "needed"), [(6, 3), (30, 14)])
def test_a_coverage_is_as_tight_as_markovs_inequality_in_each_window(code, L, needed):
    K, arrivals = 4, np.random.default_rng(L).random((L, 60)) > 0.3
    replay = replay_of(arrivals.tolist(), code, K, needed)
    for N in range(K, 16):
        each = np.array(windows_of(arrivals, N, 1))
        got = each.sum(axis=2)
        known = each[:, :, :K].sum(axis=2) * (code == "systematic")
        d = rank_deficient(got - known, K - known, 2) * (got >= K)
        delta, with_K = rank_deficient(N, K, 2) * (code != "systematic"), (got >= K).sum(axis=1)
        markov = delta + (d.sum(axis=1) - delta * with_K) / (with_K - needed + 1).clip(1)
        expected = np.where(with_K < needed, 1, markov).sum()
        bound = replay.windows[N] - replay.delivered[N] + replay._by_user()[N]
        # With many users that may fail, their number is rounded down to one of a few levels.
        assert expected - 1e-9 <= bound <= expected * (1 if L == 6 else 1.7) + 1e-9


@given(arrivals=logs(120), depth=st.integers(1, 3), data=st.data())
@settings(max_examples=25)
def test_episodes_join_the_failed_windows_that_overlap(arrivals, depth, data):
    needed = data.draw(st.integers(1, len(arrivals)))
    replay = replay_of(arrivals, "mds", 3, needed, depth)
    failures = replay.failures(Goal(0.9), 3)
    for N in range(3, 9):
        sizes, last = [], -np.inf
        for at, users in enumerate(windows_of(arrivals, N, depth)):
            if sum(sum(got) >= 3 for got in users) < needed:
                sizes += [0] * (at - last > (N - 1) * depth)
                sizes[-1], last = sizes[-1] + 1, at
        assert failures.episodes(N).tolist() == sizes


@pytest.mark.parametrize(("code", "N"), [("systematic", 16), ("non-systematic", 23)])
def test_users_who_lose_nothing_cost_no_more_than_one(code, N):
    assert replay_of([[True] * 200] * 30, code, 16).first_N(Goal(0.99)) == N


def test_a_share_equal_to_the_target_reaches_it():
    assert replay_of([[False] + [True] * 99], "mds", 1).first_N(Goal(0.99)) == 1
    assert replay_of([[False] + [True] * 98], "mds", 1).first_N(Goal(0.99)) == 2
