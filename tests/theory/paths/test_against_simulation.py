import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from rlnc_multicast._model import (
    FIXED,
    FORWARD,
    MDS,
    NON_SYSTEMATIC,
    RECODE,
    SYSTEMATIC,
    CustomCode,
    IdealCode,
    Link,
    Matrix,
    Relays,
    UserFunction,
)
from rlnc_multicast._simulation.parallel import run_in_threads
from rlnc_multicast._theory.answers.analysis import Analysis, analyse
from rlnc_multicast._theory.answers.points import bounds
from rlnc_multicast._theory.paths.generation import has_proof
from tests.curves import curve_of
from tests.theory.paths.checks import DATA, failures, matrix_of


def assert_plausible(successes, trials, lower, upper):
    """Each comparison fails by chance once in ten million times."""
    assert (binom.cdf(successes, trials, lower) > 1e-7).all()
    assert (binom.sf(np.subtract(successes, 1), trials, upper) > 1e-7).all()


def reference(case):
    rows = pd.read_csv(DATA / "codes_and_relays.csv").query(f"case == {case}")
    key = {name: None if pd.isna(value) else value for name, value in rows.iloc[0].items()}
    users = int(key["K"]), int(key["L"]), key["epsilon"], key["burst"], float(key["coverage"])
    curve = curve_of(
        key["code"],
        key["q"] and int(key["q"]),
        *users,
        density=key["density"] and float(key["density"]),
        matrix=key["matrix"] and matrix_of(key["matrix"]),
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
    sides = (np.array(columns[side])[rows.N - curve.K] for side in ("lower_bound", "upper_bound"))
    assert_plausible(rows.successes, rows.trials, *sides)
    assert (columns["exact"] is not None) == (case == 6)
    assert columns["product_bound"] is columns["common_packet_bound"] is None


def drawn_curve(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    q, K, L, burst = pick(2, 2, 3, 16), pick(3, 9, 17), pick(1, 6, 40), pick(None, 3)
    users = K, L, [pick(0.02, 0.1, 0.2) for _ in range(L)], burst, pick(1.0, 1.0, 0.8)
    forwarding = Relays(pick(1, 2), Link(0.05, pick(None, 4.0)), FORWARD)
    if seed % 3 == 0:
        code, density = pick(NON_SYSTEMATIC, SYSTEMATIC), pick(0.15, 0.4, 0.8)
        return curve_of(code, q, *users, relays=pick(None, None, forwarding), density=density)
    if seed % 3 == 1:
        rows = np.vstack([np.eye(K), rng.integers(0, q, (pick(4, 14), K))])
        matrix = Matrix.of(rng.permutation(rows))
        return curve_of(FIXED, q, *users, relays=pick(None, None, forwarding), matrix=matrix)
    relays = forwarding if burst else Relays(pick(1, 3), Link(0.15), RECODE)
    return curve_of(pick(NON_SYSTEMATIC, SYSTEMATIC, MDS), q, *users, relays=relays)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_our_simulator_lies_inside_the_bounds(seed):
    curve, trials = drawn_curve(seed), 20_000
    last_N = min(curve.K + 80, curve.last_N)
    least, most = (np.array(list(side.values())) for side in failures(curve, last_N))
    successes = run_in_threads(curve, 2018, trials, 1).successes(last_N - curve.K)
    assert has_proof(curve)
    assert_plausible(successes, trials, 1 - most, 1 - least)


@pytest.mark.parametrize("relays", [None, Relays(2, Link(0.1))])
def test_a_users_own_code_has_only_the_upper_bound_of_an_ideal_code(relays):
    code = CustomCode(4, 2, UserFunction.of(lambda K, q, rng: rng.integers(0, q, (9, K))), (), 9)
    ideal = curve_of(MDS, None, 4, 3, 0.2, relays=relays)
    least, most = failures(replace(ideal, code=code))
    assert not has_proof(replace(ideal, code=code))
    assert set(most.values()) == {1}
    assert least == pytest.approx(failures(replace(ideal, code=IdealCode(4)), 9)[0])
