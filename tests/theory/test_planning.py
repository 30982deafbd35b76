import math

import pytest

import rlnc_multicast as rlnc
from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._theory.analysis import analyse
from rlnc_multicast._theory.delay import mean_delay
from rlnc_multicast._theory.sweep import sweep
from tests.curves import curve_of


def test_the_headline_plan_and_its_simulation():
    curve = {"K": 5, "L": 10, "epsilon": 0.01}
    plan = rlnc.plan(**curve, target=0.99)
    assert (plan.N, plan.N_at_least, plan.N_product, plan.overhead) == (13, 13, 16, 8)
    simulated = rlnc.simulate(**curve, trials=10**6).set_index("N")
    assert simulated.ci_high[12] < 0.99 < simulated.ci_low[13]


@pytest.mark.parametrize("target", [0.5, 0.99, 1 - 1e-10])
@pytest.mark.parametrize(
    "curve",
    [
        {"K": 64, "L": 10**6, "epsilon": 0.05},
        {"K": 8, "epsilon": [0.01, 0.3, 0.05], "code": SYSTEMATIC, "q": 4},
    ],
)
def test_a_plan_is_where_the_bounds_cross_the_target(curve, target):
    plan, table = rlnc.plan(**curve, target=target), rlnc.bound(**curve, max_overhead=90)
    columns = table.lower_bound, table.upper_bound, table.product_bound
    first = [table.N[column >= target].min() for column in columns]
    assert [plan.N, plan.N_at_least, plan.N_product] == first


@pytest.mark.parametrize("N", range(1, 12))
def test_a_target_that_is_met_exactly(N):
    plan = rlnc.plan(K=1, L=3, epsilon=0, target=1 - 2**-N)
    assert plan.N == plan.N_at_least == N


def test_one_lossless_user_needs_the_erdos_borwein_constant_extra():
    analysis = analyse(curve_of(NON_SYSTEMATIC, 2, 64, 1, 0.0))
    expected = pytest.approx(64 + 1.606695152415, abs=1e-11)  # OEIS A065442
    assert (analysis.delay_lower, analysis.delay_upper) == (expected, expected)


def test_a_delay_far_past_the_limit_is_not_cut():
    analysis = analyse(curve_of(NON_SYSTEMATIC, 4, 10, 1, 0.9999))
    expected = pytest.approx(sum(1 / (0.0001 * (1 - 4.0**-d)) for d in range(1, 11)))
    assert (analysis.delay_lower, analysis.delay_upper) == (expected, expected)


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize("epsilon", [0.3, (0.3, 0.5)])
def test_the_tail_brackets_what_it_replaces(code, epsilon):
    curve = curve_of(code, 2, 6, 2, epsilon)
    exact = analyse(curve)
    assert exact.delay_lower == pytest.approx(exact.delay_upper, abs=1e-12)
    for last_N in (6, 10, 20):
        cut = sweep(curve, last_N)
        low, high = mean_delay(curve, cut.lower, cut.upper)
        assert low < exact.delay_lower < high


def test_a_deaf_user_never_decodes():
    analysis = analyse(curve_of(SYSTEMATIC, 2, 3, 2, (0.1, 1.0)))
    assert analysis.delay_lower == math.inf
    assert analysis.first_N(1e-9) == (None, None, None, None)
