import json
import math
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import beta

from rlnc_multicast._model import (
    FIXED,
    FORWARD,
    MDS,
    NON_SYSTEMATIC,
    RECODE,
    SYSTEMATIC,
    FixedCode,
    IdealCode,
    Link,
    Matrix,
    Relays,
)
from rlnc_multicast._theory.answers.analysis import Analysis, analyse
from rlnc_multicast._theory.answers.delay import mean_delay
from rlnc_multicast._theory.answers.points import bounds
from rlnc_multicast._theory.messages.message import message
from rlnc_multicast._theory.paths.generation import has_proof
from tests.curves import curve_of, sparse
from tests.oracles.transmissions import true_delivery
from tests.theory.small_cases import any_links, cases, plain_links

DATA = Path(__file__).parents[2] / "data"
RANDOM = [(NON_SYSTEMATIC, 2, 2, 1), (NON_SYSTEMATIC, 3, 1, 2), (SYSTEMATIC, 2, 2, 2)]
listed = settings(max_examples=40, derandomize=True, deadline=None)


def small(codes):
    drawn = cases(
        plain_links | any_links, (1, 2), st.integers(1, 3), st.sampled_from(codes), (1.0, 0.5)
    )
    return drawn.map(lambda case: (case[0].interleaved(1), case[1]))


def assert_brackets(curve, overhead):
    logs = message(curve, 1, curve.K + overhead)
    for N, lower, upper in zip(range(curve.K, 99), logs.lower, logs.upper, strict=False):
        assert math.exp(lower) - 1e-12 <= true_delivery(curve, N) <= math.exp(upper) + 1e-12
    assert has_proof(curve) or (logs.lower == -np.inf).all()
    return logs


@listed
@given(
    small([*RANDOM, (MDS, None, 2, 3)]),
    st.builds(Relays, st.integers(1, 3), any_links),
    st.sampled_from([1, 3]),
)
def test_relays_that_forward(case, relays, depth):
    curve = replace(case[0], relays=relays).interleaved(depth)
    logs = assert_brackets(curve, case[1])
    assert logs.exact or not (curve.ideal and curve.users.independent)


@listed
@given(small(RANDOM), st.builds(Relays, st.integers(1, 2), any_links, st.just(RECODE)))
def test_relays_that_recode(case, relays):
    assert_brackets(replace(case[0], relays=relays), 3 - case[0].K)


@pytest.mark.parametrize(("q", "K", "overhead"), [(2, 2, 2), (3, 1, 3)])
def test_one_relay_that_recodes_for_one_user_is_exact(q, K, overhead):
    curve = replace(curve_of(NON_SYSTEMATIC, q, K, 1, 0.3), relays=Relays(1, Link(0.2), RECODE))
    assert assert_brackets(curve, overhead).exact


def test_an_ideal_code_that_is_recoded_is_the_limit_of_a_large_field():
    curve = replace(curve_of(NON_SYSTEMATIC, 2**16, 8, 1, 0.3), relays=Relays(1, Link(0.2), RECODE))
    large, ideal = (
        bounds(each, 12)["exact"] for each in (curve, replace(curve, code=IdealCode(curve.K)))
    )
    assert large == pytest.approx(ideal, abs=1e-4)


@listed
@given(
    small(RANDOM),
    st.sampled_from([0.1, 0.5, 1.0]),
    st.none() | st.builds(Relays, st.just(1), any_links, st.sampled_from([FORWARD, RECODE])),
)
def test_sparse_codes(case, density, relays):
    assert_brackets(sparse(case[0], density, relays=relays), 3 - case[0].K)


def test_a_fixed_code_waits_for_every_column_and_ends_at_its_last_row():
    matrix = Matrix.of([[1, 0], [1, 0], [0, 1], [1, 1]])
    curve = curve_of(FIXED, 2, 2, 3, 0.1, matrix=matrix)
    assert_brackets(curve, 2)
    upper = bounds(curve, 100)["upper_bound"]
    assert (len(upper), upper[0], analyse(curve).auto_overhead) == (3, 0, 2)


def reference(case):
    rows = pd.read_csv(DATA / "codes_and_relays.csv").query(f"case == {case}")
    key = {name: None if pd.isna(value) else value for name, value in rows.iloc[0].items()}
    code, q = key["code"] or FIXED, key["q"] and int(key["q"])
    users = int(key["K"]), int(key["L"]), key["epsilon"], key["burst"], float(key["coverage"])
    curve = curve_of(code, q, *users, density=key["density"] and float(key["density"]))
    if key["matrix"]:
        curve = replace(
            curve, code=FixedCode(q, Matrix.of(np.loadtxt(DATA / key["matrix"], delimiter=",")))
        )
    if key["relays"]:
        link = Link(float(key["relay_epsilon"]), key["relay_burst"] and float(key["relay_burst"]))
        curve = replace(curve, relays=Relays(int(key["relays"]), link, key["relaying"]))
    return curve, rows


@pytest.mark.parametrize("case", range(9))
def test_an_independent_simulator_lies_inside_the_bounds(case):
    curve, rows = reference(case)
    analysis = Analysis(**json.loads(json.dumps(asdict(analyse(curve)))))
    columns = bounds(curve, int(rows.N.max()) - curve.K, analysis)
    at, k, n = rows.N - curve.K, rows.successes, rows.trials
    # Clopper–Pearson limits, each of which fails once in a million.
    least, most = np.nan_to_num(beta.ppf(1e-6, k, n - k + 1)), beta.ppf(1 - 1e-6, k + 1, n - k)
    assert (np.array(columns["upper_bound"])[at] >= least).all()
    assert analysis.proven == (case in (4, 6))
    if analysis.proven:
        assert (np.array(columns["lower_bound"])[at] <= np.nan_to_num(most, nan=1)).all()
    else:
        assert (columns["lower_bound"], analysis.first_N(0.5).N) == (None, None)
        assert analysis.delay_upper == math.inf
    assert (columns["exact"] is not None) == (case == 6)
    assert columns["product_bound"] is columns["common_packet_bound"] is columns["residual"] is None
    assert curve.K + analysis.auto_overhead >= rows.N[k / n < 0.999].max()


def test_a_mesh_of_four_relays():
    forwarding, recoding = (analyse(reference(case)[0]).first_N(0.99) for case in (4, 5))
    assert (forwarding.N, forwarding.N_at_least) == (43, 43)
    assert 23 <= recoding.N_at_least <= 27


@pytest.mark.parametrize("relays", [Relays(64, Link(0.01)), Relays(64, Link(0.01, 5.0))])
def test_one_packet_through_many_relays(relays):
    curve = replace(curve_of(MDS, None, 1, 1, 0.0), relays=relays)
    stays_good = (1 - relays.link.chain.p) ** 64
    assert bounds(curve, 1)["exact"] == pytest.approx([0.99**64, 0.99**64 * (2 - stays_good)])


@pytest.mark.parametrize(
    "relays", [Relays(2, Link(0.2)), Relays(2, Link(0.2, 3.0)), Relays(1, Link(0.2), RECODE)]
)
def test_the_tail_of_the_delay_brackets_what_it_replaces(relays):
    curve = replace(curve_of(NON_SYSTEMATIC, 2, 4, 1, 0.2), relays=relays)
    exact = analyse(curve)
    assert exact.delay_lower == pytest.approx(exact.delay_upper, abs=1e-10)
    for last_N in (5, 10, 20):
        cut = message(curve, 1, last_N)
        low, high = mean_delay(curve, cut.lower, cut.upper)
        assert low < exact.delay_lower < high
