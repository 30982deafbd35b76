"""Bursts, ideal codes and coverage, against enumeration and an independent implementation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rlnc_multicast._model import (
    MDS,
    NON_SYSTEMATIC,
    SYSTEMATIC,
    Chain,
    Curve,
    Link,
    Users,
    named_code,
)
from rlnc_multicast._plans.search import first_N
from rlnc_multicast._theory.answers.analysis import analyse
from rlnc_multicast._theory.answers.points import bounds
from rlnc_multicast._theory.bracket.sweep import sweep
from rlnc_multicast._theory.links import pooling
from rlnc_multicast._theory.paper.one_user import losses_of
from tests.curves import curve_of
from tests.oracles.patterns import failure_given_matrix
from tests.oracles.reference import real_link_curves

from ..small_cases import (
    any_links,
    assert_holds,
    burst_links,
    cases,
    ideal_codes,
    plain_links,
    random_codes,
)

few, many = st.integers(1, 3), st.sampled_from([2, 10, 100, 10**4, 10**6])
COVERAGES = (0.1, 0.5, 0.7, 0.9, 0.95)


@pytest.mark.slow
@given(cases(any_links, (1, 1), st.just(1), random_codes | ideal_codes))
def test_one_user_is_exact(case):
    assert assert_holds(*case)


@pytest.mark.slow
@given(cases(any_links, (1, 4), st.integers(1, 40), ideal_codes, (1.0, *COVERAGES)))
def test_an_ideal_code_is_exact(case):
    assert assert_holds(*case)


@pytest.mark.slow
@settings(max_examples=200)
@given(cases(any_links, (1, 1), few | many))
def test_like_users_in_bursts(case):
    assert_holds(*case)


@pytest.mark.slow
@settings(max_examples=200)
@given(cases(any_links, (2, 4), few | many))
def test_unlike_users_in_bursts(case):
    assert_holds(*case)


@pytest.mark.slow
@pytest.mark.parametrize("links", [plain_links, any_links], ids=["independent", "bursty"])
@pytest.mark.parametrize("kinds", [(1, 1), (2, 4)], ids=["like", "unlike"])
def test_coverage(links, kinds):
    @given(cases(links, kinds, few | st.integers(4, 60), coverages=COVERAGES))
    def holds(case):
        assert_holds(*case)

    holds()


@pytest.mark.slow
@given(cases(any_links, (1, 1), st.just(2)))
def test_the_covariance_cap(case):
    curve, overhead = case
    sent = range(curve.K, curve.K + overhead + 1)
    for N, cap in zip(sent, losses_of(curve, sent).covariance_cap(np.array(sent))[0], strict=True):
        failure, chances = failure_given_matrix(curve, curve.users.worst, N)
        assert chances @ (failure - chances @ failure) ** 2 <= cap * (1 + 1e-12) + 1e-28


@pytest.mark.slow
@settings(max_examples=60)
@given(cases(burst_links, (7, 10), few, random_codes | ideal_codes, (1.0, 0.7)))
def test_links_pooled_into_a_few(case):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pooling, "_MOST_WORK", 0)
        assert_holds(*case)


def test_pooled_links_are_not_called_exact(monkeypatch):
    curve = curve_of(MDS, None, 20, 40, [0.05 + n / 1000 for n in range(40)], burst=3)
    exact = np.array(bounds(curve, 60)["exact"])
    monkeypatch.setattr(pooling, "_MOST_WORK", 0)
    pooled = bounds(curve, 60)
    assert pooled["exact"] is pooled["product_bound"] is None
    assert (pooled["lower_bound"] < exact).all()
    assert (exact < pooled["upper_bound"]).all()


def test_links_that_lose_in_both_states_are_never_pooled(monkeypatch):
    monkeypatch.setattr(pooling, "_MOST_WORK", 0)
    links = [Link.from_gemodel(Chain(n / 64, 0.25, 0.5, 0.125)) for n in range(1, 10)]
    assert assert_holds(curve_of(MDS, None, 2, 9, links), 4)


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC, MDS])
@pytest.mark.parametrize("L", [1, 3])
def test_a_link_that_alternates_gives_every_second_packet_the_same_fate(code, L):
    assert_holds(curve_of(code, 2, 2, L, 0.5, burst=1).interleaved(2), 3)


@pytest.mark.parametrize("depth", [3, 8, 64])
def test_interleaving_is_as_tight_as_the_burst_that_it_leaves(depth):
    curve = curve_of(NON_SYSTEMATIC, 2, 16, 1000, 0.05, burst=4).interleaved(depth)
    plain = curve_of(NON_SYSTEMATIC, 2, 16, 1000, 0.05, burst=1 / curve.users.worst.chain.r)
    ours, theirs = (sweep(each, 60) for each in (curve, plain))
    np.testing.assert_allclose(np.exp(ours.lower), np.exp(theirs.lower), atol=1e-9)
    np.testing.assert_allclose(np.exp(ours.upper), np.exp(theirs.upper), atol=1e-9)


@pytest.mark.parametrize(("curve", "points"), list(real_link_curves()))
def test_reference_curves(curve, points):
    rows = (points.N - curve.K).to_numpy()
    computed = {name: np.array(c)[rows] for name, c in bounds(curve, rows[-1]).items() if c}
    if points.exact.notna().all():
        np.testing.assert_allclose(computed["exact"], points.exact, atol=1e-11, rtol=0)
        return
    p = points.successes / points.trials
    noise = 4.5 * np.sqrt((p * (1 - p) + 2 / points.trials) / points.trials)
    assert (computed["lower_bound"] <= p + noise).all()
    assert (computed["upper_bound"] >= p - noise).all()


@pytest.mark.parametrize(
    ("curve", "gap"),
    [
        (curve_of(SYSTEMATIC, 256, 16, 100, 0.05, burst=4), 0),
        (curve_of(NON_SYSTEMATIC, 2, 16, 10, 0.05, burst=4), 1),
        (curve_of(SYSTEMATIC, 2, 16, 100, 0.05, burst=2), 3),
        (curve_of(SYSTEMATIC, 256, 32, 1000, 0.1, coverage=0.95), 1),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_plans_are_tight(curve, gap):
    analysis = analyse(curve)
    plans = (first_N(analysis, target) for target in (0.9, 0.99, 0.999))
    assert max(plan.N - plan.N_at_least for plan in plans) <= gap


@pytest.mark.parametrize("code", [NON_SYSTEMATIC, SYSTEMATIC, MDS])
@pytest.mark.parametrize(("K", "epsilon"), [(7, 0.3), (90, 0.6), (700, 0.02)])
def test_the_recursion_agrees_with_the_binomial_sums(code, K, epsilon):
    # The state has a memory, but the losses all but ignore it.
    link = Link.from_gemodel(Chain(0.1, 0.2, epsilon, epsilon * (1 + 1e-15)))
    assert not link.independent
    chain, plain = (
        analyse(Curve(named_code(code, 2, K), Users.alike(e, 1))) for e in (link, Link(epsilon))
    )
    failures = [-np.expm1(each.log_lower[: len(plain.log_lower) - 3]) for each in (chain, plain)]
    np.testing.assert_allclose(*failures, rtol=1e-9, atol=1e-19)
    assert chain.delay_upper == pytest.approx(plain.delay_lower, rel=1e-11)


def test_links_that_never_lose_however_they_are_given():
    links = [Link(0.1875), Link(0.0, burst=1.0), Link(0.0), Link.from_gemodel(Chain(0, 1, 1, 0))]
    assert_holds(curve_of(NON_SYSTEMATIC, 2, 1, 4, links, coverage=0.75), 6)


def test_which_columns_exist():
    def filled(*arguments, **options):
        columns = bounds(curve_of(*arguments, **options), 3)
        return {name.removesuffix("_bound") for name in columns if columns[name]} - {
            "lower",
            "upper",
            "residual",
        }

    assert filled(NON_SYSTEMATIC, 2, 5, 2, 0.1) == {"product", "common_packet", "exact"}
    assert filled(NON_SYSTEMATIC, 2, 500, 2, 0.01) == {"product", "exact"}
    assert filled(NON_SYSTEMATIC, 2, 5, 2, 0.1, burst=3) == {"product"}
    assert filled(NON_SYSTEMATIC, 2, 5, 20, 0.1, coverage=0.9) == set()
    assert filled(MDS, None, 5, 20, 0.1, coverage=0.9) == {"exact"}
