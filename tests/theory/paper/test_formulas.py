"""The paper's bounds against its printed sums in exact fractions, and against outside values."""

from collections import Counter
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._theory.answers.points import bounds
from rlnc_multicast._theory.paper.common_packets import common_rows_bound
from rlnc_multicast._theory.rank import full_rank, rank_deficient, rank_probability
from tests.curves import curve_of
from tests.oracles import printed
from tests.oracles.enumeration import spans
from tests.oracles.reference import reference_curves

rates = st.sampled_from([0, 1, 1, 10, 25, 50, 90, 100]).map(lambda n: Fraction(n, 100))
fields = st.sampled_from([2, 3, 4, 256, 65536])


def last_point(code, q, K, N, epsilons):
    curve = curve_of(code, q, K, len(epsilons), tuple(map(float, epsilons)))
    return {name: column and column[-1] for name, column in bounds(curve, N - K).items()}


def close(exact):
    return pytest.approx(float(exact), abs=1e-14, rel=0)


@given(st.integers(0, 12), st.integers(0, 12), fields)
def test_rank_probabilities(m, K, q):
    assert full_rank(m, K, q) == close(printed.eq3(m, K, Fraction(q)))
    deficient = float(1 - printed.eq3(m, K, Fraction(q)))
    assert rank_deficient(m, K, q) == pytest.approx(deficient, rel=1e-13, abs=0)
    for i in range(min(m, K) + 1):
        assert rank_probability(i, m, K, q) == close(printed.eq8(i, m, K, Fraction(q)))


@given(st.integers(1, 8), st.integers(0, 8), fields, st.lists(rates, min_size=1, max_size=4))
def test_product_bounds(K, overhead, q, epsilons):
    for code, one_user in ((NON_SYSTEMATIC, printed.eq2), (SYSTEMATIC, printed.eq4)):
        expected = np.prod([one_user(K + overhead, K, Fraction(q), e) for e in epsilons])
        assert last_point(code, q, K, K + overhead, epsilons)["product_bound"] == close(expected)


@given(st.integers(1, 8), st.integers(0, 6), fields, st.tuples(rates, rates))
def test_two_users(K, overhead, q, epsilons):
    point = last_point(NON_SYSTEMATIC, q, K, K + overhead, epsilons)
    expected = close(printed.eq6(K + overhead, K, Fraction(q), epsilons))
    assert point["exact"] == expected
    assert point["common_packet_bound"] == expected


@given(st.lists(st.integers(5, 9), min_size=1, max_size=5), st.integers(0, 5), fields)
def test_lemma_2(m, mu, q):
    assert common_rows_bound(m, mu, 5, q) == close(printed.eq15(m, mu, 5, Fraction(q)))


@settings(max_examples=60)
@given(st.integers(1, 5), st.integers(0, 3), fields, st.lists(rates, min_size=1, max_size=4))
def test_theorem_1_as_printed(K, overhead, q, epsilons):
    arguments = K + overhead, K, Fraction(q), epsilons
    expected = printed.eq17(*arguments)
    assert printed.eq32(*arguments) == expected == printed.eq17_factored(*arguments)
    point = last_point(NON_SYSTEMATIC, q, K, K + overhead, epsilons)
    assert point["common_packet_bound"] == close(expected)


@pytest.mark.slow
@pytest.mark.parametrize("q", [2, 256])
def test_theorem_1_for_ten_equal_users(q):
    epsilon = Fraction(1, 10)
    point = last_point(NON_SYSTEMATIC, q, 5, 9, [epsilon] * 10)
    assert point["common_packet_bound"] == close(printed.eq35(9, 5, Fraction(q), epsilon, 10))


@pytest.mark.parametrize(("q", "percent"), list(product([2, 256], [1, 10])))
def test_theorem_1_at_the_far_corner_of_the_table(q, percent):
    epsilons = [Decimal(percent) / 100] * 10
    with localcontext(prec=60):
        expected = printed.eq17_factored(30, 20, Decimal(q), epsilons)
    assert last_point(NON_SYSTEMATIC, q, 20, 30, epsilons)["common_packet_bound"] == close(expected)


def test_theorem_1_keeps_its_digits_for_a_million_users():
    K, N, L = 4, 26, 10**6
    with localcontext(prec=60):
        expected = printed.eq17_factored(N, K, Decimal(2), Counter({Decimal("7e-7"): L}))
    column = bounds(curve_of(NON_SYSTEMATIC, 2, K, L, 7e-7), N - K)["common_packet_bound"]
    assert 0.1 < column[-1] < 1 - 1e-4
    assert column[-1] == close(expected)


@pytest.mark.parametrize(
    ("epsilon", "L", "K", "N", "expected"),
    [
        # From an independent implementation in exact arithmetic.
        (0.01, 10, 20, 30, 0.9933179571306927),
        (0.1, 2, 64, 84, 0.9947967405105749),
        (0.01, 1000, 32, 42, 0.2269119374783989),
        # Saved in GitHub's Hoseinkangavarnazari/Reliability-of-Multicast-in-Network-Coding.
        (0.01, 2, 5, 7, 0.7495391186624013),
        (0.1, 2, 5, 7, 0.5104722830813526),
        (0.01, 6, 5, 7, 0.6949337925196659),
    ],
)
def test_theorem_1_against_outside_values(epsilon, L, K, N, expected):
    point = last_point(NON_SYSTEMATIC, 2, K, N, [epsilon] * L)
    assert point["common_packet_bound"] == pytest.approx(expected, abs=1e-12, rel=0)


@pytest.mark.parametrize(("curve", "points"), list(reference_curves()))
def test_reference_curves(curve, points):
    computed = bounds(curve, 10)
    for name in ("product_bound", "common_packet_bound", "exact"):
        if points[name].notna().all():
            np.testing.assert_allclose(computed[name], points[name], atol=1e-14, rtol=0)


def test_lemma_1_is_false_for_six_users_who_each_hold_a_different_pair():
    matrices = list(product(product(range(2), repeat=2), repeat=4))
    all_decode = sum(all(spans(pair, 2, 2) for pair in combinations(G, 2)) for G in matrices)
    promised = float(full_rank(2, 2, q=2)) ** 6
    assert promised == pytest.approx((3 / 8) ** 6)
    assert all_decode == 0 < promised
