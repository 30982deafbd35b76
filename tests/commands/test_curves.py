"""The command line and the Python API, for one curve."""

import io
import json
import os
import pty
import subprocess
import sys
import termios

import numpy as np
import pandas as pd
import pytest

import rlnc_multicast as rlnc


def test_the_public_surface():
    assert {name for name in dir(rlnc) if name[0] != "_"} == set(rlnc.__all__) - {"__version__"}


@pytest.mark.parametrize("name", ["bound", pytest.param("simulate", marks=pytest.mark.slow)])
def test_csv_json_and_the_api_agree_to_the_last_digit(command, name):
    line = f"{name} -K 4 -q 2^2 --epsilon 1% 0.2 --max-overhead 3 --format"
    frame = getattr(rlnc, name)(K=np.int64(4), q=4, epsilon=np.array([0.01, 0.2]), max_overhead=3)
    rows = json.loads(command(f"{line} json")[1])
    table = pd.read_csv(io.StringIO(command(f"{line} csv")[1]), dtype=str)
    assert list(frame) == list(table) == list(rows[0])
    assert (rows[0]["L"], rows[0]["epsilon"], rows[0]["epsilons"]) == (2, None, [0.01, 0.2])
    unused = ["burst", "density", "matrix", "relay_epsilon", "relay_burst", "relaying"]
    for column in frame.columns[8:].drop(unused):
        assert (
            [row[column] for row in rows] == list(map(float, table[column])) == list(frame[column])
        )
    for form in frame, table, pd.DataFrame(rows):
        assert form[unused].isna().all(axis=None)


def test_auto_stops_at_the_first_near_certain_point():
    lower = rlnc.bound(K=5, L=10, epsilon=0.1, max_overhead="auto").lower_bound
    assert lower.iloc[-2] < 0.999999 <= lower.iloc[-1]


def test_plan_in_words_and_as_json(command):
    line = "plan -L 10 -K 5 --epsilon 0.01 --target 99%"
    words, plan = command(line)[1], json.loads(command(f"{line} --format json")[1])
    assert all(
        part in words for part in ("N = 13", "Fewer than 13", "8 repair packets", "demand 16")
    )
    assert (plan["N"], plan["N_at_least"], plan["N_product"]) == (13, 13, 16)
    assert 7 < plan["delay_lower"] < plan["delay_upper"] < 7.2


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("", "COMMAND"),
        ("bound -L 2 --epsilon 0.1", "K is missing"),
        ("bound -K 5 --epsilon 0.1", "L is missing"),
        ("bound -K 5 -L 3 --epsilon 0.1 0.2", "contradicts"),
        ("bound -K 5 -L 2 --epsilon 0,1", "comma"),
        ("bound -K 5 -L 2 --epsilon -0.1", "[0, 1]"),
        ("bound -K 5 -L 2 --epsilon 0.1 -q 10", "prime power"),
        ("bound -K 5 -L 2 --epsilon 0.1 --trials 5", "--trials"),
        ("simulate -K 5000 -L 1 --epsilon 0.1", "4,096"),
        ("simulate -K 5 -L 2 --epsilon 0.1 --cores 0", "cores is '0'"),
        ("plan -K 5 --epsilon 0.1 1 --target 0.9", "epsilon = 1"),
        ("plan -K 5 -L 2 --epsilon 0.1 --target 1", "below 1"),
        ("plan -K 50 -L 2 --epsilon 0.999 --target 0.9", "K + 16"),
        ("run missing.yaml", "missing.yaml: cannot be read"),
    ],
)
def test_a_mistake_exits_2_with_one_line(command, monkeypatch, line, expected):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    status, out, err = command(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert expected in err


def test_init_never_overwrites(command, tmp_path):
    assert command("init")[0] == 0
    assert "fig1a" in (tmp_path / "config.yaml").read_text(encoding="utf-8")
    (tmp_path / "config.yaml").write_text("mine")
    assert command("init")[0] == 2
    assert (tmp_path / "config.yaml").read_text() == "mine"


@pytest.mark.slow
def test_a_long_simulation_shows_progress_on_a_terminal():
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    script = "import rlnc_multicast as r; r.simulate(K=5, L=5, epsilon=0.1, trials=3e9)"
    with subprocess.Popen([sys.executable, "-c", script], stderr=terminal) as process:
        os.close(terminal)
        try:
            assert b"trials/s" in os.read(screen, 1000)
        finally:
            process.kill()
            os.close(screen)


@pytest.mark.parametrize("name", ["bound", "simulate"])
def test_the_default_says_when_it_leaves_out_rows_of_a_matrix(command, tmp_path, name):
    (tmp_path / "late.csv").write_text("1,0\n" * 14 + "0,1\n")
    line, note = f"{name} --matrix late.csv -L 1 --epsilon 0", "the matrix has 15 rows"
    assert f"{note}. --max-overhead 13 shows" in command(line)[1]
    assert note in command(f"{line} --format csv")[2]
    whole = command(f"{line} --max-overhead 13")[1]
    assert "1.000000" in whole.splitlines()[15]
    assert note not in whole
