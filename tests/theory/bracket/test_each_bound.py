"""Each bound on its own against enumeration, before the sweep has ordered or improved anything."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC, Link
from rlnc_multicast._theory.bracket import best
from rlnc_multicast._theory.bracket.bursty_coverage import BurstCodewordTails, FourthMomentTails
from rlnc_multicast._theory.bracket.codewords import Codewords
from rlnc_multicast._theory.bracket.coverage import Coverage
from rlnc_multicast._theory.bracket.low_weight import LowWeightTails
from rlnc_multicast._theory.bracket.moments import Pairs
from rlnc_multicast._theory.paper.one_user import marginals
from tests.curves import curve_of
from tests.oracles.patterns import failure_given_matrix, true_failure

from ..small_cases import any_links, burst_links, cases, plain_links

few = st.integers(2, 4)
many = few | st.sampled_from([30, 1000, 10**6])


def marginals_of(curve, overhead):
    return marginals(curve, range(curve.K, curve.K + overhead + 1))


def close_bounds(*cases):
    """Holds every bound that applies to the truth, and returns those that come near it."""
    curve, sent, close = cases[0].marginals.curve, cases[0].marginals.N.tolist(), set()
    truth = np.array([true_failure(curve, N) for N in sent])
    for bound, logs in (best.evaluate("lower", *cases) | best.evaluate("upper", *cases)).items():
        failure = -np.expm1(logs)
        excess = truth - failure if bound.side == "lower" else failure - truth
        assert (excess <= 1e-10 * truth + 1e-18).all(), bound.function.__name__
        if 0.8 * truth[-1] < failure[-1] < 1.2 * truth[-1] < 0.5:
            close.add(bound)
    return close


@pytest.mark.slow
def test_when_every_user_must_decode():
    close = set()

    @settings(max_examples=300)
    @given(st.one_of(cases(links, (1, 3), many) for links in (plain_links, burst_links, any_links)))
    @example((curve_of(NON_SYSTEMATIC, 11, 1, 1000, 0.1, burst=1), 5))
    def holds(case):
        known = marginals_of(*case)
        if np.isfinite(known.log_all_have_enough).all():
            close.update(close_bounds(Pairs(known), Codewords(known)))

    holds()
    assert close == {bound for bound in best.BOUNDS if bound.takes is not Coverage}


@pytest.mark.slow
def test_with_a_coverage():
    close, counts = set(), few | st.integers(5, 100)

    @settings(max_examples=150)
    @given(
        st.one_of(
            cases(links, (1, 3), counts, coverages=(0.3, 0.5, 0.8, 0.95))
            for links in (plain_links, burst_links, any_links)
        )
    )
    def holds(case):
        coverage = Coverage(marginals_of(*case), case[0].may_fail)
        close.update(close_bounds(coverage))

    holds()
    assert close == {bound for bound in best.BOUNDS if bound.takes is Coverage}


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC])
@pytest.mark.parametrize(("q", "K", "overhead"), [(2, 1, 7), (3, 1, 4), (2, 2, 3), (7, 2, 3)])
@pytest.mark.parametrize(
    "others",
    [Link(0.0), Link(1.0), Link(2.0**-40, 3.0), Link(0.5, 1.0), Link(0.5, 1.0, interleave=2)],
    ids=lambda link: link.name,
)
def test_a_coverage_with_bursts_at_the_corners(code, q, K, overhead, others):
    links = [Link(1 / 16, 3.0, interleave=others.interleave)] * 37 + [others] * 3
    curve = curve_of(code, q, K, 40, links, coverage=0.8)
    close_bounds(Coverage(marginals_of(curve, overhead), curve.may_fail))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "links"),
    [
        (LowWeightTails, plain_links),
        (FourthMomentTails, any_links),
        (BurstCodewordTails, any_links),
    ],
)
@given(data=st.data())
def test_both_tails_of_the_mean_failure(kind, links, data):
    curve, overhead = data.draw(cases(links, (1, 3), few))
    known = marginals(curve, range(curve.K + (kind is not LowWeightTails), curve.K + overhead + 1))
    tails = kind(Coverage(known, 0), np.broadcast_to(known.users[:, None], known.risk.shape))
    levels = np.vstack([np.geomspace(1e-4, 0.99, 60)[:, None] + 0 * known.N, tails.points()])
    most, least = tails.exceeds(levels), tails.reaches(levels)
    for at, N in enumerate(known.N.tolist()):
        given_matrix = [failure_given_matrix(curve, link, N) for link in known.links]
        f = known.users @ [failure for failure, _ in given_matrix] / curve.L
        # A matrix has full rank just if a user who loses nothing decodes.
        deficient, chances = failure_given_matrix(curve, Link(0.0), N)
        chances = chances * (1 - deficient) / (chances @ (1 - deficient))
        level = levels[:, at, None]
        assert ((f > level * (1 + 1e-9)) @ chances <= most[:, at] * (1 + 1e-10)).all()
        assert ((f >= level * (1 - 1e-9)) @ chances >= least[:, at] * (1 - 1e-10)).all()
