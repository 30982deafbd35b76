"""The lookup table, and the help of every command."""

import io
import json
import shlex
from fractions import Fraction
from itertools import count
from math import comb

import pandas as pd
import pytest

from rlnc_multicast._cli.parser import COMMANDS, build_parser

MEDIA = "table -K 1 8 16 32 --epsilon 1% 5% 10% 20% -L 1 --code mds --target 0.999"


def fewest_repair_packets(K, epsilon, target):
    def delivers(r):
        return sum(comb(K + r, n) * epsilon**n * (1 - epsilon) ** (K + r - n) for n in range(r + 1))

    return next(r for r in count() if delivers(r) >= target)


def test_a_row_for_each_K_and_a_column_for_each_rate(command):
    lines = [line.split() for line in command(MEDIA)[1].splitlines()[2:7]]
    assert [" ".join(line) for line in lines] == [
        "K 1% 5% 10% 20%",
        "1 1 2 2 4",
        "8 2 4 5 9",
        "16 2 5 8 13",
        "32 3 7 11 20",
    ]


def test_every_cell_is_the_binomial_tails_answer(command):
    line = "table -K 1..12 --epsilon 5%..20% step 5% -L 1 --code mds --target 1-1e-6 --format"
    rows = json.loads(command(f"{line} json")[1])
    assert len(rows) == 48
    for row in rows:
        r = fewest_repair_packets(row["K"], Fraction(str(row["epsilon"])), Fraction("0.999999"))
        N = row["K"] + r
        assert list(row.items())[2:] == [
            ("N", N),
            ("overhead", r),
            ("N_at_least", N),
            ("basis", "proof"),
        ]
    assert pd.read_csv(io.StringIO(command(f"{line} csv")[1])).to_dict("records") == rows


def test_a_cell_with_no_answer_is_marked_and_explained(command):
    line = "table -K 2,4 --epsilon 1%,90% --burst 2 -L 1 --code mds --target 0.9"
    status, text, _ = command(line)
    assert status == 0
    assert [row.split() for row in text.splitlines()[3:5]] == [["2", "0", "-"], ["4", "0", "-"]]
    assert "- K = 4 at 90%: burst is 2, which is too short" in text
    _, rows, notes = command(f"{line} --format json")
    assert [row["N"] for row in json.loads(rows)] == [2, None, 4, None]
    assert "K = 2 at 90%" in notes


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("-K 1..1000 --epsilon '1%..20% step 1%'", "20,000 cells"),
        ("-K 1,000 --epsilon 1%", "has a comma"),
        ("-K 4 8 --epsilon 1% -q 6", "not a prime power"),
        ("--epsilon 1%", "K is missing"),
    ],
)
def test_a_mistake_is_refused_whole(command, flags, expected):
    status, printed, error = command(f"table {flags} -L 1 --target 0.9")
    assert (status, printed, error.count("\n")) == (2, "", 1)
    assert expected in error


def test_a_range_for_one_curve_points_to_the_table(command):
    assert "`table`" in command("plan -K 1..4 -L 1 --epsilon 1% --target 0.9")[2]


@pytest.mark.parametrize("listed", [c for c in COMMANDS if c.examples], ids=lambda c: c.name)
def test_help_has_one_line_of_usage_and_two_examples_that_parse(command, listed):
    text = command(f"{listed.name} --help")[1]
    assert text.splitlines()[1] == ""
    examples = text.partition("examples:\n")[2].splitlines()
    assert len(examples) == 2
    for example in examples:
        _, rest = build_parser().parse_known_args(shlex.split(example)[1:])
        assert listed.name == "run" or not rest
