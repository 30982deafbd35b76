"""Bursts, ideal codes, tables and coverage, through the commands and the API."""

import json
import math
import subprocess
import sys
from dataclasses import asdict, replace
from pathlib import Path

import pytest

import rlnc_multicast as rlnc
from rlnc_multicast._cli.sentences import plan_in_words
from rlnc_multicast._model import Goal
from rlnc_multicast._plans.planner import Findings
from rlnc_multicast._queries import read_curve
from rlnc_multicast._theory.answers.analysis import analyse

TABLES = {
    "rates.csv": "user,loss\na,10%\nb,20%\n",
    "counters.csv": "user,sent,lost,burst\na,300,30,\nb,500,100,\n",
    "mixed.csv": "loss,burst\n0.1,3\n0.2,\n",
    "deaf.csv": "user,loss\na,0.1\ncellar,1\n",
}


@pytest.fixture(autouse=True)
def tables(command):
    for name, text in TABLES.items():
        Path(name).write_text(text)


@pytest.mark.parametrize(
    ("flags", "arguments", "delivery"),
    [
        # One packet of two must arrive, so a user fails by losing the first and then the second.
        ("-L 1 --epsilon 10% --burst 4", {"L": 1, "epsilon": "10%", "burst": 4}, 1 - 0.1 * 0.75),
        ("-L 1 --epsilon 0.8 --burst 4", {"L": 1, "epsilon": 0.8, "burst": 4}, 1 - 0.8 * 0.75),
        ("-L 1 --epsilon 0 --burst 4", {"L": 1, "epsilon": 0, "burst": 4}, 1),
        ("-L 1 --epsilon 1 --burst 4", {"L": 1, "epsilon": 1, "burst": 4}, 0),
        ("-L 1 --gemodel 10% 40%", {"L": 1, "epsilon": {"gemodel": ("10%", "40%")}}, 1 - 0.2 * 0.6),
        ("--epsilon-file rates.csv", {"epsilon": {"file": Path("rates.csv")}}, 0.99 * 0.96),
        (
            "--epsilon-file rates.csv --burst 2 --coverage 50%",
            {"epsilon": {"file": "rates.csv"}, "burst": 2, "coverage": 0.5},
            1 - 0.05 * 0.1,
        ),
    ],
)
def test_the_flags_and_the_arguments_mean_the_same(command, flags, arguments, delivery):
    row = json.loads(command(f"bound -K 1 --code rs {flags} --format json")[1])[1]
    frame = rlnc.bound(K=1, code="mds", **arguments)
    assert row["exact"] == frame.exact[1] == pytest.approx(delivery, abs=1e-12)
    assert row["q"] is None
    assert math.isnan(frame.q[1])


@pytest.mark.parametrize(
    ("flags", "said", "unsaid"),
    [
        ("-L 3 --epsilon 0.1", ["independent losses", "--burst", "ideal code"], ["estimate"]),
        ("-L 3 --epsilon 0.1 --burst 3", ["burst = 3", "two-state"], ["--burst"]),
        ("-L 3 --gemodel 1% 10%", ["gemodel 1% 10% 100% 0%", "two-state"], ["--burst"]),
        ("--epsilon-file rates.csv", ["--burst"], ["estimate"]),
        ("--epsilon-file counters.csv", ["burst column", "as few as 300 packets"], ["--burst"]),
        ("--epsilon-file mixed.csv", ["an empty burst"], ["--burst"]),
        ("-L 3 --epsilon 0.1 --code mds", ["mds code, K = 4"], ["ideal", "product", "GF(256)"]),
        ("-L 1 --epsilon 0.98 --code mds", ["GF(256)", "larger field"], []),
        ("-L 1 --epsilon 0.98", ["An ideal code", "GF(256)"], ["larger field"]),
        (
            "-L 1 --epsilon 0.1 --code mds",
            ["1 repair packet ", "code rate K/N is 0.8."],
            ["margin"],
        ),
        ("-L 20 --epsilon 0.1 --coverage 92%", ["at least 19 of the 20"], ["all", "product"]),
    ],
)
def test_a_plan_in_words(command, flags, said, unsaid):
    words = command(f"plan -K 4 --target 0.9 {flags}")[1]
    assert all(part in words for part in said), words
    assert not any(part in words for part in [*unsaid, "None"]), words


def test_words_for_what_is_past_the_limit():
    cell = read_curve({"K": 4, "L": 2, "epsilon": 0.1})
    analysis = replace(
        analyse(cell.curve), log_product=[-9], delay_lower=6.789, delay_upper=math.inf
    )
    words = plan_in_words(cell, Findings(cell.curve, Goal(0.9), analysis))
    assert "demand an N past the limit" in words
    assert "at least 6.78 packets" in words


@pytest.mark.slow
def test_trials_are_evidence_and_leave_the_proven_plan_alone(command):
    curve = {"K": 5, "L": 10, "epsilon": 0.1}
    line = "plan -K 5 -L 10 --epsilon 0.1 --target 0.9 --seed 7 --cores 2 --trials"
    points = rlnc.simulate(**curve, max_overhead=30, trials=2000, seed=7)
    first = points.N[points.ci_low > 0.9].min()
    expected = asdict(rlnc.plan(**curve, target=0.9)) | {"N_simulated": first, "trials": 2000}
    assert asdict(rlnc.plan(**curve, target=0.9, trials=2000, seed=7)) == expected
    assert json.loads(command(f"{line} 2e3 --format json")[1]).items() >= expected.items()
    assert f"not proof: in 2,000 trials, N = {first} " in command(f"{line} 2e3")[1]
    # 0.9^36 < 0.025 < 0.9^35
    assert "at least 36 trials, not 35" in command(f"{line} 35")[1]


def test_tolerance(command):
    line = "tolerance -K 1 -N 2 -L 1 --code mds --burst 3 --target 0.951"  # 2ε/3 ≤ 0.049
    answer = json.loads(command(f"{line} --format json")[1])
    found = rlnc.tolerance(K=1, N=2, L=1, code="mds", burst=3, target=0.951)
    assert answer.items() >= asdict(found).items()
    assert 0.0734 <= found.epsilon <= 0.0735 <= found.epsilon_at_most <= 0.0736
    assert f"survive a loss rate of {found.epsilon}:" in command(line)[1]
    assert "allow no loss rate above 0.75." in command(line.replace("0.951", "0.1"))[1]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("bound -K 5 -L 2", "--epsilon --gemodel --epsilon-file --logs is required"),
        ("bound -K 5 -L 2 --epsilon 0.1 --gemodel 1%", "not allowed with"),
        ("bound -K 5 -L 2 --gemodel 1 10", "has no %"),
        ("bound -K 5 -L 2 --gemodel 1% --burst 2", "given twice"),
        ("bound -K 5 --epsilon-file counters.csv --burst 2", "counters.csv: burst is given twice"),
        ("bound -K 5 --epsilon-file none.csv", "none.csv: cannot be read"),
        ("bound -K 5 --epsilon-file ''", "not a path"),
        ("bound -K 16385 -L 1 --epsilon 0.1", "16,384"),
        ("plan -K 5 --epsilon-file deaf.csv --target 0.9", "cellar"),
        ("plan -K 4097 -L 1 --epsilon 0.1 --target 0.9 --trials 10", "without trials"),
        ("tolerance -K 20 -N 10 -L 1 --target 0.9", "not the overhead"),
        ("tolerance -K 20 -N 20 -L 1 --target 0.9", "even if no packet is lost"),
    ],
)
def test_a_mistake_exits_2_with_one_line(command, line, expected):
    status, out, err = command(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert expected in err


def test_a_plan_imports_nothing_heavy():
    script = (
        "import sys; from rlnc_multicast._cli import main; main(sys.argv[1:]);"
        "sys.exit(' '.join({'pandas', 'numba', 'scipy', 'snakemake'} & set(sys.modules)) or None)"
    )
    line = "plan -K 5 --epsilon-file mixed.csv --target 0.9"
    done = subprocess.run([sys.executable, "-c", script, *line.split()], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
