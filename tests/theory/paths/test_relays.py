from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rlnc_multicast as rlnc
from rlnc_multicast._model import MDS, NON_SYSTEMATIC, RECODE, SYSTEMATIC, IdealCode, Link, Relays
from rlnc_multicast._theory.answers.analysis import analyse, mean_delay
from rlnc_multicast._theory.paths import recoding
from rlnc_multicast._theory.paths.generation import generation, has_proof, user_residuals
from tests.curves import curve_of
from tests.theory.paths.checks import RANDOM, assert_brackets, failures, first_N, seeded, small
from tests.theory.small_cases import any_links, plain_links


@seeded
@given(
    small([*RANDOM, (MDS, None, 2, 3)]),
    st.builds(Relays, st.integers(1, 3), any_links),
    st.sampled_from([1, 3]),
)
def test_relays_that_forward(case, relays, depth):
    curve = replace(case[0], relays=relays).interleaved(depth)
    logs = assert_brackets(curve, case[1])
    assert has_proof(curve)
    assert logs.exact or not (curve.L == 1 or (curve.ideal and curve.users.independent))


def test_forwarding_with_independent_losses_is_one_worse_link_for_one_user():
    direct = curve_of(SYSTEMATIC, 4, 40, 1, 1 - 0.9**2 * 0.8)
    forwarded = curve_of(SYSTEMATIC, 4, 40, 1, 0.2, relays=Relays(2, Link(0.1)))
    assert failures(forwarded, 130)[1] == pytest.approx(failures(direct, 130)[1], 1e-9, 1e-17)


@seeded
@given(small(RANDOM), st.builds(Relays, st.integers(1, 2), any_links, st.just(RECODE)))
def test_relays_that_recode(case, relays):
    assert_brackets(replace(case[0], relays=relays), 3 - case[0].K)


@seeded
@given(
    small(RANDOM, plain_links), st.builds(Relays, st.integers(1, 3), plain_links, st.just(RECODE))
)
def test_recoding_with_independent_losses_is_proven_and_exact_for_one_user(case, relays):
    curve = replace(case[0], relays=relays)
    assert has_proof(curve)
    assert assert_brackets(curve, 3 - curve.K).exact or curve.L > 1


@pytest.mark.parametrize(
    ("code", "q", "K", "overhead"),
    [(NON_SYSTEMATIC, 2, 2, 2), (NON_SYSTEMATIC, 3, 1, 3), (SYSTEMATIC, 2, 2, 2)],
)
def test_two_relays_that_recode_for_one_user_are_exact(code, q, K, overhead):
    curve = curve_of(code, q, K, 1, 0.3, relays=Relays(2, Link(0.2), RECODE))
    assert assert_brackets(curve, overhead).exact
    least, most = user_residuals(curve, K + overhead, 1e-17)
    assert least.tolist() == most.tolist() == [list(failures(curve, K + overhead)[0].values())]


def test_an_ideal_code_that_is_recoded_is_the_limit_of_a_large_field():
    curve = curve_of(NON_SYSTEMATIC, 2**16, 8, 1, 0.3, relays=Relays(3, Link(0.2), RECODE))
    large, ideal = failures(curve, 20), failures(replace(curve, code=IdealCode(8)), 20)
    assert large[1] == pytest.approx(ideal[1], abs=2e-4)


@pytest.mark.parametrize(("K", "relays"), [(16, 5), (32, 3), (64, 2), (128, 1), (340, 1)])
def test_the_longest_lines_that_have_a_proof(K, relays):
    def line(count):
        return curve_of(MDS, None, K, 1, 0.1, relays=Relays(count, Link(0.1), RECODE))

    assert has_proof(line(relays))
    assert not has_proof(line(relays + 1))


def test_a_chain_that_is_cut_short_keeps_its_last_bound(monkeypatch):
    curve = curve_of(NON_SYSTEMATIC, 2, 2, 3, 0.5, relays=Relays(1, Link(0.5), RECODE))
    whole = failures(curve, 40)
    monkeypatch.setattr(recoding, "_MOST_UPDATES", 20 * 12)
    least, most = failures(curve, 40)
    assert most[40] == most[20] >= whole[1][20]
    assert 0 < least[40] <= whole[0][40]


def test_a_mesh_of_four_relays():
    forwarding, recoding = (
        curve_of(NON_SYSTEMATIC, 256, 16, 10, 0.1, relays=Relays(4, Link(0.1), relaying))
        for relaying in ("forward", RECODE)
    )
    assert (first_N(forwarding, 0.01), first_N(recoding, 0.01)) == ((43, 43), (26, 28))


@pytest.mark.parametrize("relays", [Relays(64, Link(0.01)), Relays(64, Link(0.01, 5.0))])
def test_one_packet_through_many_relays(relays):
    logs = generation(curve_of(MDS, None, 1, 1, 0.0, relays=relays), 2, 0, 1e-17)
    stays_good = (1 - relays.link.chain.p) ** 64
    assert np.exp(logs.lower) == pytest.approx([0.99**64, 0.99**64 * (2 - stays_good)])


@pytest.mark.parametrize(
    "relays", [Relays(2, Link(0.2)), Relays(2, Link(0.2, 3.0)), Relays(1, Link(0.2), RECODE)]
)
def test_the_tail_of_the_delay_brackets_what_it_replaces(relays):
    curve = curve_of(NON_SYSTEMATIC, 2, 4, 1, 0.2, relays=relays)
    exact = analyse(curve)
    assert exact.delay_lower == pytest.approx(exact.delay_upper, abs=1e-10)
    for last_N in (5, 10, 20):
        cut = generation(curve, last_N, 0, 1e-17)
        low, high = mean_delay(curve, cut.lower, cut.upper)
        assert low < exact.delay_lower < high


def test_a_lossless_relay_that_recodes_leaves_delivery_uncertain():
    lossless = {"epsilon": 0, "relays": 1, "relay_epsilon": 0, "relaying": "recode"}
    first = rlnc.bound(K=2, L=1, code="systematic", **lossless).iloc[0]
    # Its first packet must be the first source packet, and its second must hold the other.
    assert (first.lower_bound, first.upper_bound) == pytest.approx((1 / 4, 1 / 4))
    assert rlnc.bound(K=2, L=1, code="mds", **lossless).lower_bound[0] == 1
