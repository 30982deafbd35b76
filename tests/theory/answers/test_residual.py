from dataclasses import replace
from fractions import Fraction
from math import comb

import galois
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rlnc_multicast._model import MDS, NON_SYSTEMATIC, SYSTEMATIC, Link
from rlnc_multicast._plans.search import first_N_for_residual
from rlnc_multicast._theory.answers import residual
from rlnc_multicast._theory.answers.points import bounds
from rlnc_multicast._theory.answers.residual import residual_column
from tests.curves import curve_of
from tests.oracles.transmissions import true_residual
from tests.theory.small_cases import any_links, burst_links, cases, plain_links

CODES = [(MDS, None, 3, 4), (SYSTEMATIC, 2, 2, 3), (SYSTEMATIC, 3, 2, 1), (NON_SYSTEMATIC, 2, 2, 2)]


@pytest.mark.parametrize("links", [plain_links, burst_links, any_links])
@settings(max_examples=25, derandomize=True, deadline=None)
@given(data=st.data(), depth=st.sampled_from([1, 3]))
def test_the_worst_user_who_counts_against_enumeration(links, data, depth):
    curve, overhead = data.draw(
        cases(links, (1, 6), st.integers(1, 3), st.sampled_from(CODES), (1.0, 0.8, 0.4))
    )
    curve = curve.interleaved(depth)
    code = curve_of(curve.code.kind, curve.q, curve.K, 1, 0.0)
    for N, found in enumerate(residual_column(curve, overhead), curve.K):
        each = {link: true_residual(code, link, N) for link in curve.users.by_link}
        users = sorted(each[link] for link, count in curve.users.runs for _ in range(count))
        assert found == pytest.approx(users[-1 - curve.may_fail], rel=1e-9, abs=1e-30)


@pytest.mark.parametrize("q", [None, 2, 256])
def test_the_far_tail_against_the_formula_in_fractions(q):
    K, epsilon = 12, Fraction(1, 10)

    def mass(lost, n):
        return comb(n, lost) * epsilon**lost * (1 - epsilon) ** (n - lost)

    def fails(b, coded):
        factors = (1 - Fraction(q) ** (i - coded) for i in range(b if q else 0))
        return 1 - np.prod([coded >= b, *factors])

    curve = curve_of(SYSTEMATIC if q else MDS, q, K, 1, 0.1)
    r = first_N_for_residual(curve, 1e-18).N - K
    truth = sum(
        mass(b, K) * Fraction(b, K) * mass(lost, r) * fails(b, r - lost)
        for b in range(K + 1)
        for lost in range(r + 1)
    )
    *_, before, last = residual_column(curve, r)
    assert last == pytest.approx(float(truth), rel=1e-11, abs=0)
    assert last <= 1e-18 < before


@pytest.mark.slow
def test_against_the_packets_that_a_real_decoder_leaves_missing():
    K, N, trials, link, rng = 4, 7, 1000, Link(0.3, 3.0), np.random.default_rng(16)
    field, (p, r, *_), missing = galois.GF(2, compile="python-calculate"), link.chain, []
    for _ in range(trials):
        bad = [rng.random() < link.epsilon]
        for _ in range(N - 1):
            bad.append(rng.random() < (1 - r if bad[-1] else p))
        rows = np.vstack([field.Identity(K), field.Random((N - K, K), seed=rng)])[~np.array(bad)]
        source = field.Random((K, 8), seed=rng)
        solved = np.hstack([rows, rows @ source]).row_reduce(ncols=K)[:K] if len(rows) else rows
        decoded = np.array_equal(solved, np.hstack([field.Identity(K), source]))
        missing.append(0 if decoded else np.mean(bad[:K]))
    expected = residual_column(curve_of(SYSTEMATIC, 2, K, 1, link), N - K)[-1]
    assert np.mean(missing) == pytest.approx(expected, abs=4 * np.std(missing) / trials**0.5)


@pytest.mark.parametrize(("burst", "at_30", "N"), [(None, 3.32596e-5, 33), (4, 0.0276734, 76)])
def test_a_udp_tunnel(burst, at_30, N):
    curve = curve_of(MDS, None, 20, 1, 0.1, burst)
    assert bounds(curve, 10)["residual"][-1] == pytest.approx(at_30, rel=2e-6)
    assert first_N_for_residual(curve, 1e-6) == (N, N, None, N)


@pytest.mark.parametrize("N", [1, 6, 15])
def test_a_residual_that_is_met_exactly(N):
    assert first_N_for_residual(curve_of(MDS, None, 1, 1, 0.1), float(f"1e-{N}")).N == N


def test_a_residual_that_no_N_reaches():
    curve = curve_of(MDS, None, 2, 2, (0.1, 1.0))
    assert first_N_for_residual(curve, 0.5) == (None, None, None, None)
    assert first_N_for_residual(replace(curve, coverage=0.5), 0.5).N == 2


def test_too_many_links_give_a_bracket_and_no_column(monkeypatch):
    links = [Link(0.3 - 0.01 * i, 2 + 0.2 * i) for i in range(20)]
    curve = curve_of(MDS, None, 8, 20, links, coverage=0.7)
    exact = first_N_for_residual(curve, 1e-6).N
    monkeypatch.setattr(residual, "_MOST_WORK", 1)
    pooled = first_N_for_residual(curve, 1e-6)
    assert pooled.N_at_least <= exact <= pooled.N
    assert residual_column(curve, 5) is None
