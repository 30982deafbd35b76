from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rlnc_multicast._config.losses import Spread
from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._theory.answers.points import bounds
from rlnc_multicast._theory.bracket.moments import Pairs
from tests.curves import curve_of
from tests.oracles import printed
from tests.oracles.enumeration import true_probability
from tests.oracles.reference import reference_curves

CODES = [NON_SYSTEMATIC, SYSTEMATIC]
# q, K and the overhead to which every matrix can be listed.
SMALL_CODES = [(2, 1, 9), (2, 2, 6), (2, 3, 3), (3, 1, 5), (3, 2, 3), (4, 2, 2), (5, 1, 4)]
rates = st.sampled_from([0.0, 1.0, 2.0**-30]) | st.integers(1, 63).map(lambda n: n / 64)


@st.composite
def small_curves(draw, groups, most_alike):
    q, K, overhead = draw(st.sampled_from(SMALL_CODES))
    alike = st.tuples(rates, st.integers(1, most_alike))
    users = draw(st.lists(alike, min_size=groups[0], max_size=groups[1]))
    epsilons = tuple(rate for rate, count in users for _ in range(count))
    return curve_of(draw(st.sampled_from(CODES)), q, K, len(epsilons), epsilons), overhead


def assert_brackets_the_truth(curve, overhead):
    computed = bounds(curve, overhead)
    for i in range(overhead + 1):
        truth = float(true_probability(curve, curve.K + i))
        rounding = 1e-12 * min(truth, 1 - truth) + 4e-16 * (truth > 0.01)
        assert computed["lower_bound"][i] <= truth + rounding
        assert computed["upper_bound"][i] >= truth - rounding


@pytest.mark.slow
@settings(max_examples=400)
@given(small_curves(groups=(1, 5), most_alike=3))
def test_a_few_users(case):
    assert_brackets_the_truth(*case)


@pytest.mark.slow
@given(small_curves(groups=(1, 3), most_alike=60))
def test_many_users(case):
    assert_brackets_the_truth(*case)


@given(st.sampled_from(CODES), st.sampled_from(SMALL_CODES), st.integers(1, 6), st.integers(1, 14))
def test_up_to_a_million_users_with_tiny_rates(code, small, log_L, log_epsilon):
    q, K, overhead = small
    assert_brackets_the_truth(curve_of(code, q, K, 10**log_L, 10.0**-log_epsilon), overhead)


def test_a_nearly_perfect_user_among_lossy_ones():
    assert_brackets_the_truth(curve_of(NON_SYSTEMATIC, 2, 1, 3, (2.0**-30, 1 / 64, 1 / 64)), 3)


@pytest.mark.slow
@given(small_curves(groups=(5, 12), most_alike=2))
def test_rates_rounded_to_a_few_levels(case):
    def few_levels(self):
        last = len(self.marginals.users) - 1
        return np.unique(np.array([0, 1, last // 2, last]).clip(max=last))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Pairs, "levels", property(few_levels))
        assert_brackets_the_truth(*case)


@pytest.mark.parametrize("code", CODES)
def test_more_rates_than_levels(code):
    assert_brackets_the_truth(curve_of(code, 2, 2, 100, tuple(n / 512 for n in range(100))), 6)


@pytest.mark.slow
@settings(max_examples=200)
@given(small_curves(groups=(1, 2), most_alike=1))
def test_exact_for_one_or_two_users(case):
    curve, overhead = case
    computed = bounds(curve, overhead)
    truth = [float(true_probability(curve, curve.K + i)) for i in range(overhead + 1)]
    for side in ("lower_bound", "upper_bound"):  # which are rounded outward
        assert computed[side] == pytest.approx(computed["exact"], abs=1e-12, rel=0)
    assert computed["exact"] == pytest.approx(truth, abs=1e-14, rel=0)


@pytest.mark.parametrize(("curve", "points"), list(reference_curves()))
def test_ten_million_trials_lie_inside(curve, points):
    computed, p = bounds(curve, 10), points.successes / points.trials
    noise = 4.5 * np.sqrt((p * (1 - p) + 1e-7) / points.trials)
    assert (computed["lower_bound"] <= p + noise).all()
    assert (computed["upper_bound"] >= p - noise).all()


@pytest.mark.parametrize(
    ("curve", "points"), list(reference_curves(lambda c: c.q == 2 and c.L > 2 and not c.systematic))
)
def test_far_tighter_than_the_papers_bound(curve, points):
    p = points.successes / points.trials
    ours = ((p - bounds(curve, 10)["lower_bound"]) ** 2).mean()
    headline = (curve.K, curve.L, curve.users.epsilon) == (5, 10, 0.01)
    assert ((p - points.common_packet_bound) ** 2).mean() / ours > (40 if headline else 7)


@pytest.mark.slow
@pytest.mark.parametrize(("L", "N"), [(2, 46), (10, 48), (10**6, 65)])
def test_failure_near_1e_12_keeps_three_digits(L, N):
    K, q, e = 5, Fraction(2), Fraction(1, 64)
    with localcontext(prec=60):
        m1, m2, T = (
            Decimal(x.numerator) / x.denominator
            for x in (
                printed.eq2(N, K, q, e),
                printed.eq17_factored(N, K, q, [e, e]),
                printed.eq2(N, K, Fraction(2) ** 200, e),
            )
        )
        a, w = (T * m1 - m2) / (T - m1), (T - m1) ** 2 / (T * T - 2 * T * m1 + m2)
        most, loosest_least = (
            float(1 - m1 * (m2 / m1) ** (L - 1)),
            float(1 - w * a**L - (1 - w) * T**L),
        )
        product = float(1 - m1**L)
    computed = bounds(curve_of(NON_SYSTEMATIC, 2, K, L, float(e)), N - K)
    failure = {name: 1 - column[-1] for name, column in computed.items() if column}
    assert 1e-12 < most < 1e-11
    assert failure["upper_bound"] <= failure["lower_bound"] <= most * (1 + 5e-4)
    assert failure["product_bound"] == pytest.approx(product, rel=5e-4, abs=0)
    assert loosest_least - 2e-16 <= failure["upper_bound"] <= failure["common_packet_bound"] + 2e-16


@pytest.mark.slow
@pytest.mark.parametrize(
    ("q", "K", "L", "epsilon", "overhead"),
    [
        (2, 128, 10**6, 0.1, 128),
        (65536, 256, 3, 0.99, 256),
        (2, 64, 10**6, 1e-6, 5),
        (3, 5, 3, 5e-324, 40),
        (2, 5, 3, 1 - 1e-16, 3),
        (2, 32, 1000, Spread(0.0, 0.1).over(1000), 30),
    ],
    ids=lambda value: str(value)[:12],
)
@pytest.mark.parametrize("code", CODES)
def test_ordered_probabilities_at_the_limits(code, q, K, L, epsilon, overhead):
    computed = bounds(curve_of(code, q, K, L, epsilon), overhead)
    lower, upper = np.array(computed["lower_bound"]), np.array(computed["upper_bound"])
    assert ((lower >= 0) & (lower <= upper) & (upper <= 1)).all()
    assert (np.diff(lower) >= 0).all()
    for name in ("product_bound", "common_packet_bound"):
        assert (np.array(computed[name] or 0) <= upper + 1e-12).all()
