"""Rows of plan.csv, and that the one-curve commands get theirs without pandas."""

import subprocess
import sys

import pytest
from scipy.stats import nbinom

from rlnc_multicast._model import Curve, Goal, Group, Link, Message, Users, named_code
from rlnc_multicast._plans.planner import Findings
from rlnc_multicast._simulation.counts import Counts
from rlnc_multicast._tables.plans import PLAN_COLUMNS, plan_row
from rlnc_multicast._theory.answers.analysis import Analysis, analyse
from tests.curves import curve_of


def row_of(curve, target, counts=None):
    row = plan_row(Findings(curve, Goal(target), analyse(curve), counts or Counts()))
    assert row.keys() > set(PLAN_COLUMNS) - {"scenario", "logs"}
    return row


def test_every_code_has_the_ideal_n():
    row = row_of(curve_of("non-systematic", 2, 20, 1, 0.1), 0.999)
    assert (row["N"], row["N_ideal"]) == (35, 20 + nbinom.ppf(0.999, 20, 0.9))
    assert row["note"] is row["N_simulated"] is row["trials_needed"] is None


def test_the_evidence_is_an_n_or_the_trials_that_it_would_take():
    curve = curve_of("mds", None, 5, 1, 0.1)
    # 90 failures in 10,000 are under 1%, but their interval is not.
    assert row_of(curve, 0.99, Counts(10_000, (4000, 90, 50)))["N_simulated"] == 7
    few = row_of(curve, 0.99, Counts(367, (100,)))
    assert (few["N_simulated"], few["trials_needed"]) == (None, 368)
    assert row_of(curve, 0.99, Counts(368, (100,)))["N_simulated"] == 6


@pytest.mark.parametrize(
    ("log_lower", "waiting", "N", "basis"),
    [
        ([-1, -1, -1, 0], (900, 500), 7, "simulation"),
        ([-1, -1, -1, 0], (900, 500, 300), 8, "proof"),  # a tie
        ([-1, -1, -1, 0], (900, 500, 300, 200), 8, "proof"),
        ([-1, -1, -1, 0], (), 6, "simulation"),  # 5 is proven to miss
        ([-1, -1, -1, -1], (900, 500), 7, "simulation"),  # the bound never reaches the target
    ],
)
def test_a_sparse_code_takes_the_smaller_of_proof_and_simulation(log_lower, waiting, N, basis):
    analysis = Analysis(5, log_lower, [-1, 0, 0, 0], None, [0] * 4, False, 5.0, 9.0)
    curve = curve_of("non-systematic", 2, 5, 1, 0.1, density=0.3)
    row = plan_row(Findings(curve, Goal(0.9), analysis, Counts(1000, waiting)))
    assert (row["N"], row["basis"], row["note"]) == (N, basis, None)
    uniform = curve_of("non-systematic", 2, 5, 1, 0.1)
    assert row["N_model"] == Findings(uniform, Goal(0.9), analysis, Counts(1000, waiting)).N


def test_a_note_says_when_reed_solomon_is_too_short():
    assert row_of(curve_of("mds", None, 255, 1, 0), 0.99)["note"] is None
    assert "Reed–Solomon" in row_of(curve_of("mds", None, 256, 1, 0), 0.99)["note"]
    assert row_of(curve_of("systematic", 2, 256, 1, 0), 0.99)["note"] is None


def test_a_note_says_when_a_larger_n_misses_the_target():
    curve = curve_of("mds", None, 4, 10_000, 0.002, burst=50, coverage=0.95)
    row = plan_row(Findings(curve, Goal(0.99, message=Message(1000)), analyse(curve, 250)))
    assert (row["N"], row["margin"], PLAN_COLUMNS[-1]) == (4, None, "margin")
    assert "N = 5 to 120 would miss" in row["note"]


def test_a_note_names_the_user_at_fault():
    users = Users((Group(Link(0.1), 9, "hall"), Group(Link(1.0), 1, "cellar")))
    row = row_of(Curve(named_code("mds", None, 8), users), 0.99)
    assert row["N"] is row["overhead"] is None
    assert "cellar" in row["note"]


def test_the_commands_start_without_pandas():
    program = (
        "import sys; from rlnc_multicast._cli import main; "
        "sys.argv[1:] = 'bound -K 5 -L 2 --epsilon 0.1 --format csv'.split(); main(); "
        "print('pandas' in sys.modules)"
    )
    lines = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()
    assert "upper_bound,burst,coverage," in lines[0]
    assert lines[-1] == "False"
