from dataclasses import replace
from itertools import product

import galois
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from rlnc_multicast._model import FIXED, FORWARD, MDS, RECODE, FixedCode, Matrix, Relays
from rlnc_multicast._theory.paths import enumeration, fixed_codes
from rlnc_multicast._theory.paths.finite_field import finite_field
from rlnc_multicast._theory.paths.fixed_codes import first_possible_N
from rlnc_multicast._theory.paths.forwarding import to_worst_user
from rlnc_multicast._theory.paths.generation import (
    generation,
    has_proof,
    user_residuals,
)
from tests.curves import curve_of
from tests.oracles.enumeration import spans
from tests.oracles.transmissions import pattern_chances
from tests.theory.paths.checks import assert_brackets, failures, first_N, matrix_of, seeded, small
from tests.theory.small_cases import any_links


def galois_field(q):
    return galois.GF(q, compile="python-calculate")


@st.composite
def codes(draw):
    q, K = draw(st.sampled_from([(2, 1), (2, 3), (2, 4), (3, 2), (3, 3), (4, 2), (5, 1), (9, 2)]))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    shape = K + draw(st.integers(0, 4)), K
    rows = rng.integers(1, q, shape) * (rng.random(shape) < 0.6)
    assume(spans(map(tuple, rows.tolist()), K, q))
    return FixedCode(q, Matrix.of(rows))


def every_codeword(code):
    """The supports of the non-zero messages, and of their codewords, by galois."""
    field = galois_field(code.q)
    messages = field(list(product(range(code.q), repeat=code.K))[1:])
    return messages != 0, (messages[:, None] * field(code.matrix.rows)).sum(axis=2) != 0


def erased(code, N):
    """`[pattern, codeword]`, where bit i of a pattern says that packet i arrives."""
    return np.arange(2**N)[:, None] & every_codeword(code)[1][:, :N] @ 2 ** np.arange(N) == 0


def true_residual(code, link, N):
    return pattern_chances(link, N) @ (erased(code, N) @ every_codeword(code)[0]).mean(axis=1)


@pytest.fixture
def limit(monkeypatch):
    """Lowers a limit of the enumeration, so that a small code is treated as a large one is."""

    def lower(name, value):
        enumeration.codewords_of.cache_clear()
        monkeypatch.setattr(enumeration, name, value)

    yield lower
    enumeration.codewords_of.cache_clear()


@pytest.mark.parametrize("q", [2, 3, 4, 7, 9, 16, 27, 49, 64, 81, 256, 625, 4096, 65521, 65536])
def test_field_elements_mean_what_they_do_in_galois(q):
    a, b, c = np.random.default_rng(q).integers(0, q, (3, 200), np.uint16)
    ours, theirs, c = finite_field(q), galois_field(q), c.clip(1)
    assert (ours.add(a, b) == theirs(a) + theirs(b)).all()
    assert (ours.multiply(a, b) == theirs(a) * theirs(b)).all()
    assert (
        ours.eliminate(a, b[0], c, c[0]) == theirs(a) - theirs(b[0]) / theirs(c[0]) * theirs(c)
    ).all()


@seeded
@given(codes(), small([(MDS, None, 1, 0)]))
def test_a_short_code_is_exact_for_any_users(code, case):
    curve = replace(case[0], code=code)
    assert assert_brackets(curve, code.length - code.K).exact
    sent = range(code.K, code.length + 1)
    truth = [[true_residual(code, link, N) for N in sent] for link in curve.users.by_link]
    for side in user_residuals(curve, code.length, 1e-17):
        assert side == pytest.approx(np.array(truth), 1e-9, 1e-15)


@pytest.mark.parametrize("longest_exact", [0, 4])
def test_a_long_code_is_bracketed(limit, longest_exact):
    limit("LONGEST_EXACT", longest_exact)

    @settings(seeded, max_examples=25)
    @given(codes(), small([(MDS, None, 1, 0)]))
    def check(code, case):
        curve = replace(case[0], code=code)
        assert_brackets(curve, code.length - code.K)
        sent = range(code.K, code.length + 1)
        truth = [[true_residual(code, link, N) for N in sent] for link in curve.users.by_link]
        least, most = user_residuals(curve, code.length, 1e-17)
        assert (least - 1e-12 <= truth).all()
        assert (most + 1e-12 >= truth).all()

    check()


@seeded
@given(codes(), any_links)
def test_both_kinds_of_trellis_sum_over_every_codeword(code, link):
    codewords, N = enumeration.codewords_of(code), code.length
    losing = pattern_chances(link, N) @ erased(code, N) / (code.q - 1)
    uncoded = every_codeword(code)[1][:, codewords.uncoded].sum(axis=1)
    path = to_worst_user(curve_of(MDS, None, 1, 1, link))
    for trellis in (*codewords.trellises, codewords._minimal_trellis(N)):
        *_, sums = fixed_codes._follow(trellis, path, codewords.uncoded)
        assert sums == pytest.approx([losing.sum(), losing @ uncoded], 1e-9, 1e-300)


@settings(seeded, max_examples=25)
@given(
    codes().filter(lambda code: code.length <= 5),
    small([(MDS, None, 1, 0)]),
    st.builds(Relays, st.integers(1, 2), any_links, st.sampled_from([FORWARD, FORWARD, RECODE])),
)
def test_fixed_codes_behind_relays(code, case, relays):
    assume(not relays.recode or code.q**code.K <= 3)
    curve = replace(case[0], code=code, relays=relays)
    assert has_proof(curve) != relays.recode
    assert_brackets(curve, min(code.length, 3 if relays.recode else 5) - code.K)


def test_a_reed_solomon_matrix_is_an_ideal_code():
    field = galois_field(256)
    matrix = Matrix.of(field.elements[1:15, None] ** np.arange(10))
    own, ideal = (
        curve_of(FIXED, 256, 10, 5, 0.02, 3, matrix=matrix),
        curve_of(MDS, None, 10, 5, 0.02, 3),
    )
    assert failures(own)[1] == pytest.approx(failures(ideal, 14)[1], 1e-9)


def test_a_code_waits_for_the_rank_of_its_rows():
    matrix = Matrix.of([[1, 1, 0], [0, 1, 1], [1, 0, 1], [1, 1, 1]])
    assert (first_possible_N(FixedCode(2, matrix)), first_possible_N(FixedCode(3, matrix))) == (
        4,
        3,
    )


def test_past_the_limit_the_last_bound_is_kept(limit):
    curve = curve_of(FIXED, 2, 21, 1, 0.1, matrix=matrix_of("lorawan_21.csv"))
    limit("MOST_BRANCHES", 2**20)
    least, most = failures(curve)
    assert most[42] == most[36] < 1
    assert least[42] < 2e-5
    assert -np.expm1(generation(curve, 42, 42, 1e-17).lower[-1]) == most[42]


def test_a_matrix_that_is_too_large_to_reduce_has_no_lower_bound(limit):
    limit("_MOST_ELIMINATION", 0)
    curve = curve_of(
        FIXED, 2, 3, 2, 0.1, matrix=Matrix.of([[1, 1, 0], [1, 0, 0], [0, 1, 0], [0, 1, 1]])
    )
    assert not has_proof(curve)
    assert assert_brackets(curve, 1).upper[0] == -np.inf


@pytest.mark.parametrize("epsilon", [0, 1])
@pytest.mark.parametrize("name", ["webrtc_12_4.csv", "srt_10x5.csv"])
def test_no_loss_and_total_loss(name, epsilon):
    curve = curve_of(FIXED, 2, None, 3, epsilon, matrix=matrix_of(name))
    assert [side[curve.last_N] for side in failures(curve)] == [epsilon, epsilon]


def test_the_mask_of_webrtc():
    curve = curve_of(FIXED, 2, 12, 1, 0.05, matrix=matrix_of("webrtc_12_4.csv"))
    assert [side[16] for side in failures(curve)] == pytest.approx([0.0194997] * 2, abs=5e-8)
    residuals = [side[0, -1] for side in user_residuals(curve, 16, 1e-17)]
    assert residuals == pytest.approx([0.00244022] * 2, abs=5e-9)


def test_the_union_bound_for_the_mask_of_webrtc(limit):
    limit("LONGEST_EXACT", 0)
    curve = curve_of(FIXED, 2, 12, 1, 0.05, matrix=matrix_of("webrtc_12_4.csv"))
    assert failures(curve)[1][16] == pytest.approx(0.0207415, abs=5e-8)
    assert user_residuals(curve, 16, 1e-17)[1][0, -1] == pytest.approx(0.002592, abs=5e-7)


def test_the_filter_of_srt():
    def srt(epsilon):
        return curve_of(FIXED, 2, 50, 1, epsilon, matrix=matrix_of("srt_10x5.csv"))

    most = failures(srt(0.001))[1]
    assert (most[64], most[65]) == pytest.approx((5.09091e-6, 5.07768e-8), rel=1e-6)
    assert first_N(srt(0.001), 1e-7) == (65, 65)
    assert failures(srt(0.002677))[1][65] <= 1e-6


def test_the_fragmentation_code_of_lorawan():
    curve = curve_of(FIXED, 2, 21, 1, 0.1, matrix=matrix_of("lorawan_21.csv"))
    most = failures(curve)[1]
    assert (most[35], most[36]) == pytest.approx((0.0107659, 0.00132257), rel=5e-6)
    assert first_N(curve, 0.01) == (36, 36)


def test_a_tiny_failure_keeps_its_digits():
    curve = curve_of(FIXED, 2, 50, 1, 1e-6, matrix=matrix_of("srt_10x5.csv"))
    # Each source packet and its two repair packets are a codeword.
    assert [side[65] for side in failures(curve)] == pytest.approx([50e-18] * 2, 1e-4, 0)
