"""`measure`, against counting by hand."""

import io
import itertools
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rlnc_multicast as rlnc
from rlnc_multicast._cli.measure import user_rows
from rlnc_multicast._config.users_table import parse_table
from rlnc_multicast._logs.fit import fitted_users
from rlnc_multicast._logs.reception import Receiver, Reception
from rlnc_multicast._model import Group, Link

from ..logs.helpers import SAMPLES, packets, read, write


@given(
    arrivals=st.integers(1, 30).flatmap(
        lambda sent: st.lists(
            st.lists(st.booleans(), min_size=sent, max_size=sent), min_size=1, max_size=4
        )
    ),
)
def test_against_counting_each_run(arrivals):
    sent = len(arrivals[0])
    receivers = [Receiver("", sent, sum(user), np.flatnonzero(user)) for user in arrivals]
    reception = Reception(tuple(receivers), (), ())
    for user, row in zip(arrivals, user_rows(reception), strict=True):
        runs = [len(list(run)) for arrived, run in itertools.groupby(user) if not arrived]
        burst = Fraction(sum(runs), len(runs) or 1)
        independent = Fraction(sent, sum(user)) if any(user) else math.inf
        assert row["loss"] == user.count(False) / sent
        assert row["burst"] == (float(burst) if burst > independent else None)


@pytest.mark.parametrize(
    "log",
    [
        "7\n8\n11",
        "11 -70\n7 -71\n8 -69\n7 -71\n",
        "seq,rssi_2g\n7,-70.5\n8,-71\n\n11,-60\n",
        "Receiver 3, 2024-05-01\n7\n8\n11\n",
        "7\n# restarted at 12:00:00\n8\n11\n",
        "rx-seq=7 len=20\nrx-seq=8 len=20\n-- packet-11\n",
        '"007"\r\n8.0\r\n  #11\r\n',
        "7\r8\r11\r",
        *("7 é\n8\n11\n".encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
    ],
)
def test_logs_as_people_save_them(tmp_path, log):
    assert packets(write(tmp_path, a=log, deaf="", header="seq,rssi\n")) == [
        (5, [0, 1, 4]),
        (5, []),
        (5, []),
    ]


@pytest.mark.parametrize(
    ("log", "expected"),
    [
        ([0, 1, 10**15, 2], "a, line 3: 1000000000000000 is so far"),
        ([5, 10**6, 10**6 + 1], "a, line 1: 5 is so far"),
        ("seq\n\n0\n1\n60000\n2", "a, line 5: 60000 is so far"),
        ([0, "9" * 5000], "a, line 2: the first number is '999"),
        ("1\n-2\n", "a, line 2: the first number is '-2'"),
        ("1714550400.25 0\n", "a, line 1: the first number is '1714550400.25'"),
        ("[12:00:01] 0\n", "'12:00:01'"),
        ('999,-70\n"1,000",-71\n', "line 2: the first number is '1,000'"),
        ("1e3\n", "'1e3'"),
        (["64 bytes" for n in range(10)], "64 on all 10 lines"),
        ("Notes\nThe mast was moved.\n", "a: has text but no sequence numbers"),
        (b"\x1f\x8b\x08\x00", "a: is a gzip file that is cut short or damaged"),
        ("12 " * (1 << 20), "Give each packet a line"),
        ("", "no log holds a sequence number"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_in_a_log(command, log, expected):
    write("logs", a=log)
    status, out, err = command("measure logs")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert expected in err


def test_folders_and_names(command):
    write("x", **{"a": [1], "b": [2], ".hidden": b"\0\0\0"})
    write("y", a=[3])
    write("x/inner")
    names = [line.split(",")[0] for line in command("measure x y/a ./x/b")[1].split()]
    assert names == ["user", str(Path("x/a")), "b", str(Path("y/a"))]
    assert "inner: holds no files" in command("measure x/inner")[2]
    assert "z: cannot be read" in command("measure z")[2]


def test_the_table_reads_back_and_runs_no_formula(command):
    write("logs", **{"'=a": [0, 1, 2, 6], "-b, c": [], "=1+1": [0, 2, 4, 6], "é;5%": range(7)})
    table = command("measure logs")[1]
    assert not any(line.lstrip('"')[0] in "=-" for line in table.splitlines())
    assert parse_table(table.encode(), "users.csv").groups == (
        Group(Link(3 / 7, 3.0), name="'=a", sent=7),
        Group(Link(1.0), name="-b, c", sent=7),
        Group(Link(3 / 7), name="=1+1", sent=7),
        Group(Link(0.0), name="é;5%", sent=7),
    )
    assert fitted_users(read("logs")).groups == parse_table(table.encode(), "users.csv").groups


def test_standard_input(command, monkeypatch):
    log = (SAMPLES / "field" / "iperf3.txt").read_bytes()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(log)))
    status, out, err = command("measure -")
    assert (status, out.split()[1]) == (0, f"stdin,2589,2528,{61 / 2589},")
    assert err == "stdin: read as iperf's counters, so with no bursts.\n"


def test_a_folder_is_described_in_few_lines(command):
    write("logs", deaf="", **{f"node{at:02}": [0, 1, 2, 4] for at in range(27)})
    assert command("measure logs")[2].splitlines() == [
        "deaf: no packet, so all count as lost.",
        "node00 and 26 more: the sequence number is the first number on each line.",
    ]


@pytest.mark.parametrize(
    ("key", "value"), [("lost", "Timeout"), ("pattern", r"(?P<seq>\d+),(?P<lost>T)?")]
)
def test_every_place_that_reads_logs_takes_the_options(command, key, value):
    lost = {3, 4, 17, 40, 41, 42, 77}
    lines = (f"{n},{'Timeout' if n in lost else 'OK'}\n" for n in range(120))
    Path("a").write_text("n,status\n" + "".join(lines))
    Path("plain").mkdir()
    Path("plain/a").write_text("".join(f"{n}\n" for n in range(120) if n not in lost))
    for line in ("measure", "replay -K 4 -N 8", "plan -K 4 --target 0.9 --logs"):
        assert command(f"{line} a --{key} '{value}'")[:2] == (0, command(f"{line} plain")[1])
    asked, logs = {"K": 4, "target": 0.9}, {"logs": "a", key: value}
    plan = rlnc.plan(**asked, epsilon={"logs": "plain"})
    assert rlnc.plan(**asked, epsilon=logs) == plan
    assert rlnc.scenario(**asked, epsilon=logs, simulate=False).plans.N.tolist() == [plan.N]
