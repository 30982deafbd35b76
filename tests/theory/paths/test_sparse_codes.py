from fractions import Fraction
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rlnc_multicast as rlnc
from rlnc_multicast._model import FORWARD, MDS, NON_SYSTEMATIC, RECODE, SYSTEMATIC, Link, Relays
from rlnc_multicast._theory.paths import random_codes
from rlnc_multicast._theory.paths.generation import has_proof, user_residuals, worse_and_better
from tests.curves import curve_of, sparse
from tests.oracles.transmissions import true_delivery, true_residual
from tests.theory.paths.checks import RANDOM, assert_brackets, failures, first_N, seeded, small
from tests.theory.small_cases import any_links

LONGER = [
    *((NON_SYSTEMATIC, *size) for size in [(2, 1, 6), (2, 2, 2), (3, 2, 1), (5, 1, 3)]),
    *((SYSTEMATIC, *size) for size in [(2, 1, 6), (2, 3, 2), (3, 2, 2), (4, 2, 2)]),
]
densities = st.sampled_from([0.1, 0.6, 1.0])


@seeded
@given(small(LONGER), densities, st.sampled_from([1, 2]))
def test_sparse_codes_against_every_matrix(case, density, depth):
    curve = sparse(case[0], density).interleaved(depth)
    assert has_proof(curve)
    assert_brackets(curve, case[1])


@seeded
@given(
    small(RANDOM),
    densities,
    st.builds(Relays, st.integers(1, 2), any_links, st.sampled_from([FORWARD, FORWARD, RECODE])),
)
def test_sparse_codes_behind_relays(case, density, relays):
    curve = sparse(case[0], density, relays=relays)
    assert has_proof(curve) != relays.recode
    assert_brackets(curve, 3 - curve.K)


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize("epsilon", [0, 0.3, 1])
@pytest.mark.parametrize("density", [0.2, 1.0])
@pytest.mark.parametrize("L", [1, 4])
def test_the_bracket_closes_for_one_source_packet(code, epsilon, density, L):
    curve = curve_of(code, 3, 1, L, epsilon, density=density)
    for side in failures(curve, 4):
        assert side == pytest.approx({N: 1 - true_delivery(curve, N) for N in side}, abs=1e-10)


@seeded
@given(small([*LONGER, (MDS, None, 3, 2)]), densities)
def test_the_residual_is_bracketed(case, density):
    curve, last_N = sparse(case[0], density), case[0].K + case[1]
    least, most = user_residuals(curve, last_N, 1e-17)
    sent = range(curve.K, last_N + 1)
    truth = [[true_residual(curve, link, N) for N in sent] for link in curve.users.by_link]
    assert (least - 1e-12 <= truth).all()
    assert (most + 1e-12 >= truth).all()


def union_over_messages(q, K, N, L, epsilon, density, systematic):
    """In fractions, from the definition."""
    total, coded = 0, N - K * systematic
    for w in range(1, K + 1):
        p = (1 - Fraction(1, q)) * (1 - (1 - density * q / (q - 1)) ** w)
        for W in range(coded + 1):
            lost = 1 - (1 - epsilon ** (W + w * systematic)) ** L
            total += (
                comb(K, w)
                * (q - 1) ** (w - 1)
                * comb(coded, W)
                * p**W
                * (1 - p) ** (coded - W)
                * lost
            )
    return float(total)


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize(("q", "N"), [(2, 25), (3, 25), (2, 90)])
def test_the_bound_is_no_worse_than_the_union_over_messages(code, q, N):
    least, most = failures(curve_of(code, q, 6, 20, 0.125, density=0.375), N)
    union = union_over_messages(q, 6, N, 20, Fraction(1, 8), Fraction(3, 8), code == SYSTEMATIC)
    assert 0.7 * union <= least[N] <= most[N] <= union * (1 + 1e-9)


@pytest.mark.parametrize("q", [2, 256, 65521])
def test_a_plan_for_a_rare_failure_in_any_field(q):
    curve = curve_of(NON_SYSTEMATIC, q, 20, 10, 0.1, density=0.2)
    assert (first_N(curve, 1e-2), first_N(curve, 1e-9)) == ((47, 48), (131, 131))


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize("q", [2, 9])
def test_the_uniform_code_is_a_sparse_code(code, q):
    uniform = curve_of(code, q, 70, 1, 0.3, burst=3)
    truth, (least, most) = failures(uniform, 250)[0], failures(sparse(uniform, 1 - 1 / q), 250)
    for N in truth:
        assert least[N] == pytest.approx(truth[N], 1e-9, 1e-17)
        assert truth[N] - 1e-17 <= most[N] * (1 + 1e-9) <= 2 * truth[N] + 1e-17


def test_numbers_of_packets_that_share_a_bound_keep_it_safe(monkeypatch):
    curve = curve_of(SYSTEMATIC, 16, 100, 1, 0.3, density=0.02)
    fine = failures(curve, 900)[1]
    random_codes._singular_at_most.cache_clear()
    monkeypatch.setattr(random_codes, "_TERMS_PER_STEP", 500)
    coarse = failures(curve, 900)[1]
    random_codes._singular_at_most.cache_clear()
    assert all(fine[N] <= coarse[N] * (1 + 1e-12) for N in fine)
    assert fine[900] < coarse[900] < 2 * fine[900]


def test_a_deaf_user_is_left_out_by_the_coverage():
    curve = curve_of(SYSTEMATIC, 2, 20, 11, [1, *[0.1] * 10], coverage=0.9, density=0.2)
    others = curve_of(SYSTEMATIC, 2, 20, 10, 0.1, density=0.2)
    assert first_N(curve, 1e-9) == first_N(others, 1e-9)


def test_many_distinct_links_are_pooled():
    curve = curve_of(NON_SYSTEMATIC, 2, 20, 300, list(np.linspace(0.01, 0.2, 300)), density=0.2)
    worse, better = worse_and_better(curve)
    assert len(worse.users.by_link) < 300
    assert (np.sort(worse.users.epsilons) >= np.sort(curve.users.epsilons) - 1e-15).all()
    assert (np.sort(better.users.epsilons) <= np.sort(curve.users.epsilons) + 1e-15).all()
    at_least, N = first_N(curve, 1e-9)
    assert N - at_least <= 2


def test_forwarding_a_systematic_sparse_code():
    curve = curve_of(SYSTEMATIC, 2, 20, 1, 0.1, density=0.2, relays=Relays(1, Link(0.1)))
    assert first_N(curve, 1e-9) == first_N(curve_of(SYSTEMATIC, 2, 20, 1, 0.19, density=0.2), 1e-9)


def test_a_union_over_users_stays_below_a_tiny_probability():
    users = {"epsilon": [0, 0.5, 0], "burst": 1.2}
    first = rlnc.bound(K=12, q=4, code="systematic", density=0.1, **users).iloc[0]
    no_loss = 0.5 * (1 - 1 / 1.2) ** 11
    assert first.lower_bound <= no_loss <= first.upper_bound < no_loss * (1 + 1e-9)


def test_an_unused_column_keeps_the_digits_of_a_tiny_probability():
    first = rlnc.bound(K=1, L=10, epsilon=0.9368, code="systematic", density=1).iloc[0]
    assert (first.lower_bound, first.upper_bound) == pytest.approx([0.0632**10] * 2, 1e-9, 0)
