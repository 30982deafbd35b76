"""Long messages, against sums in 60-digit decimals."""

from decimal import Decimal, localcontext
from math import comb, prod

import numpy as np
import pytest

from rlnc_multicast._model import MDS, NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._simulation.trials import run_trials
from rlnc_multicast._theory.answers.analysis import analyse
from rlnc_multicast._theory.answers.points import bounds
from rlnc_multicast._theory.bracket import sweep
from rlnc_multicast._theory.paper.one_user import losses_of
from tests.curves import curve_of


def one_user_fails(K, N, epsilon, q):
    """Equation (2); q is None for an ideal code."""
    with localcontext(prec=60):
        e = Decimal(epsilon)
        mass, decodes = comb(N, K) * (1 - e) ** K * e ** (N - K), Decimal(0)
        for s in range(N - K + 1):
            factors = (1 - Decimal(q) ** -i for i in range(s + 1, 200)) if q else ()
            decodes += mass * prod(factors)
            mass *= (N - K - s) * (1 - e) / ((K + s + 1) * e)
        return float(1 - decodes)


@pytest.mark.parametrize(
    ("code", "q", "K", "epsilon"),
    [(MDS, None, 16384, 0.47), (NON_SYSTEMATIC, 2, 16384, 0.1), (NON_SYSTEMATIC, 256, 300, 0.97)],
)
def test_failure_near_1e_12_keeps_three_digits(code, q, K, epsilon):
    failure = 1 - np.array(bounds(curve_of(code, q, K, 1, epsilon), 16384)["exact"])
    middle, last = np.flatnonzero(failure > 0.5)[-1], np.flatnonzero(failure > 1e-12)[-1]
    assert last < 16384
    assert failure[middle] == pytest.approx(
        one_user_fails(K, K + int(middle), epsilon, q), rel=1e-10
    )
    assert failure[last] == pytest.approx(one_user_fails(K, K + int(last), epsilon, q), 5e-4, 0)


def test_two_users_of_a_long_systematic_code_lie_within_the_cap():
    curve, sent = curve_of(SYSTEMATIC, 2, 300, 2, 0.004), range(300, 313)
    columns, cap = bounds(curve, 12), losses_of(curve, sent).covariance_cap(np.array(sent))[0]
    covariance = np.subtract(columns["exact"], columns["product_bound"])
    assert (covariance[1:] > 0).all()
    assert (covariance <= cap).all()
    assert covariance[-1] > 0.9 * cap[-1]


@pytest.mark.slow
def test_two_users_of_a_long_message_agree_with_simulation():
    curve, trials = curve_of(NON_SYSTEMATIC, 2, 300, 2, (0.002, 0.004)), 20_000
    columns, simulated = (
        bounds(curve, 12),
        np.array(run_trials(curve, 1, range(trials)).successes(12)),
    )
    exact = np.array(columns["exact"])
    noise = 4.5 * np.sqrt(exact * (1 - exact) / trials)
    assert (abs(simulated / trials - exact) <= noise + 1 / trials).all()
    # The trials can tell that the two users are not independent.
    assert (simulated / trials - columns["product_bound"] > noise).any()


@pytest.mark.parametrize("coverage", [1.0, 0.8])
@pytest.mark.parametrize("burst", [None, 3])
def test_blocks_of_N_change_nothing(monkeypatch, burst, coverage):
    curve = curve_of(SYSTEMATIC, 4, 300, 6, np.linspace(0.1, 0.2, 6).tolist(), burst, coverage)
    whole = analyse(curve)
    monkeypatch.setattr(sweep, "ENTRIES_PER_BLOCK", 300)
    blocks = analyse(curve)
    for side in ("log_lower", "log_upper", "log_ideal"):
        np.testing.assert_allclose(*(np.exp(getattr(a, side)) for a in (whole, blocks)), atol=1e-9)


def test_equation_17_stops_at_an_overhead_of_256():
    column = bounds(curve_of(NON_SYSTEMATIC, 2, 2, 3, 0.5), 300)["common_packet_bound"]
    assert column[256] == pytest.approx(1)
    assert column[257:] == [None] * 44
