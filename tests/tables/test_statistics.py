import math

import pytest
from scipy.stats import binomtest

from rlnc_multicast._model import OVERHEAD_LIMIT
from rlnc_multicast._simulation.counts import Counts
from rlnc_multicast._simulation.trials import run_trials
from rlnc_multicast._tables.delay import delay_row
from rlnc_multicast._tables.frames import points_frame
from rlnc_multicast._tables.mse import mse_table
from rlnc_multicast._tables.rows import (
    BOUND_COLUMNS,
    clopper_pearson,
    simulation_columns,
)
from rlnc_multicast._theory.answers.analysis import analyse
from tests.curves import curve_of

CURVE = curve_of("systematic", 2, 5, 3, 0.1)


@pytest.mark.parametrize("successes", [0, 1, 500, 999, 1000])
def test_interval(successes):
    expected = binomtest(successes, 1000).proportion_ci(0.95, "exact")
    assert clopper_pearson(successes, 1000) == pytest.approx(expected, abs=1e-10)


def test_mse_by_hand():
    columns = dict.fromkeys(BOUND_COLUMNS) | {"product_bound": [0.4, 0.6]}
    points = points_frame([(CURVE, columns | simulation_columns(Counts(10, (5, 1)), 1))])
    (row,) = mse_table(points).to_dict("records")
    assert row["mse"] == pytest.approx((0.1**2 + 0.3**2) / 2)
    assert row["noise_floor"] == pytest.approx((0.025 + 0.009) / 2)
    assert (row["bound"], row["max_gap"], row["max_gap_N"]) == (
        "product_bound",
        pytest.approx(0.3),
        6,
    )


def test_delay_by_hand():
    # Overheads of 0, 1 and 3, a hundred times each.
    row = delay_row(CURVE, analyse(CURVE), Counts(300, (200, 100, 100)))
    assert row["simulated"] == pytest.approx(5 + 4 / 3)
    assert row["ci_high"] - row["simulated"] == pytest.approx(
        1.96 * math.sqrt(14 / 9 / 299), rel=1e-4
    )


@pytest.mark.parametrize("curve", [CURVE, curve_of("non-systematic", 4, 8, 2, (0.2, 0.7))])
def test_the_simulated_delay_meets_its_bracket(curve):
    row = delay_row(curve, analyse(curve), run_trials(curve, 1, range(200_000)))
    noise = 2 * (row["ci_high"] - row["simulated"])
    assert row["delay_lower"] - noise < row["simulated"] < row["delay_upper"] + noise
    assert row["unfinished"] == 0


def test_unfinished_trials_are_flagged_and_give_no_estimate():
    row = delay_row(CURVE, analyse(CURVE), Counts(10, (2,) * (OVERHEAD_LIMIT + 1)))
    assert (row["unfinished"], row["simulated"], row["ci_high"]) == (2, None, math.inf)
    assert "lower limit" in row["note"]
