"""`plan --logs`, `replay`, and the warning of `measure`."""

import json
import random
from pathlib import Path

import pytest

import rlnc_multicast as rlnc

PLAN = "plan -K 16 --code mds --target 0.99 --logs"


def write(name, numbers):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("".join(f"{number}\n" for number in numbers))


def with_outages(sent=20_000):
    """Single losses, and 100 in a row in every 2,000."""
    return [n for n in range(sent) if n % 10 != 5 and not 1000 <= n % 2000 < 1100]


def chain(sent, p, r, seed):
    draw, bad = random.Random(seed).random, False
    return [n for n in range(sent) if not (bad := draw() >= r if bad else draw() < p)]


def needed_by_hand(logs, sent, K=16):
    for N in range(K, sent):
        starts = range(sent - N + 1)
        counts = [[0, *(0 for _ in range(sent))] for _ in logs]
        for count, got in zip(counts, map(set, logs), strict=True):
            for n in range(sent):
                count[n + 1] = count[n] + (n in got)
        served = sum(all(c[at + N] - c[at] >= K for c in counts) for at in starts)
        if 100 * served >= 99 * len(starts):
            return N
    return None


@pytest.fixture
def ask(command):
    def answer(line):
        status, out, err = command(f"{line} --format json")
        assert status == 0, err
        return json.loads(out)

    return answer


def test_logs_that_refute_the_model_decide(command, ask):
    write("log", got := with_outages(4000))
    plan = ask(f"{PLAN} log")
    assert plan["N_replayed"] == needed_by_hand([got], 4000) > plan["N_model"]
    # Two outages are too few to bound, so the margin covers them whole: 100 + 16 + 2 single losses.
    assert plan["N"] == plan["N_replayed"] + plan["margin"] == 118
    assert plan["basis"] == "replay"
    assert ask("replay log -K 16 --target 0.99")["N"] == plan["N_replayed"]
    Path("users.csv").write_text(command("measure log")[1])
    assert (
        ask("plan -K 16 --code mds --target 0.99 --epsilon-file users.csv")["N"] == plan["N_model"]
    )
    words = command(f"{PLAN} log")[1]
    assert "disagree" in words
    assert "too short" in words
    assert "prov" not in words
    assert plan["N"] == rlnc.plan(K=16, code="mds", target=0.99, epsilon={"logs": "log"}).N
    assert ask("plan -K 16 --target 0.99 --logs log")["N"] > plan["N"]


def test_the_model_decides_where_it_asks_more(command, ask):
    write("log", [n for n in range(20_000) if n % 10 != 5])
    plan = ask(f"{PLAN} log")
    assert (plan["basis"], plan["N_replayed"]) == ("proof", 18)
    assert plan["N"] == plan["N_model"] == ask(f"{PLAN[:-6]} -L 1 --epsilon 0.1")["N"]
    assert "too short" not in command(f"{PLAN} log")[1]


def test_an_n_is_never_one_that_the_logs_refute(ask):
    """One window fails whatever N is, and longer windows are fewer."""
    for sent in range(30, 60, 3):
        write("log", [0, *range(7, sent)])
        for target in (0.8, 0.9):
            plan = ask(f"plan -K 2 --code mds --target {target} --logs log")
            for N in plan["N"] - plan["margin"], min(plan["N"], sent):
                tried = ask(f"replay log -K 2 -N {N}")
                assert tried["delivered"] >= target * tried["windows"]


def test_logs_shorter_than_the_plan_say_so(command, ask):
    write("log", [0, 1, 3, 4, 5])
    assert ask(f"{PLAN} log")["N_replayed"] is None
    assert "too short" in command(f"{PLAN} log")[1]


def test_users_who_fail_in_turn_can_refute_every_n(command):
    write("logs/a", range(30))
    write("logs/b", [n for n in range(400) if n % 2])
    write("logs/c", [])
    status, out, err = command("replay logs -K 16 --target 0.99")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "not reached by any N up to 400" in err


def test_a_shared_outage_is_seen(ask):
    """Any one of the users would do, but they all fade at once."""
    for user in range(4):
        write(f"logs/{user}", with_outages(4000))
    plan = ask(f"{PLAN} logs --coverage 25%")
    assert plan["N_model"] < 20 < plan["N_replayed"] == needed_by_hand([with_outages(4000)], 4000)


def test_interleaving_and_the_residual(command, ask):
    write("log", [n for n in range(4000) if not 50 <= n % 100 < 58])
    plain, deep = (ask(f"replay log -K 4 --target 0.999 --interleave {depth}") for depth in (1, 8))
    assert (plain["N"], deep["N"], deep["residual"]) == (12, 5, 0)
    assert ask("replay log -K 1 -N 1")["residual"] == pytest.approx(0.08)
    assert ask("plan -K 4 --code mds --residual 1e-3 --logs log")["N_replayed"] == 12
    assert "With --interleave 8" in command("plan -K 4 --code mds --target 0.999 --logs log")[1]


def test_replay(command, ask):
    write("logs/a", range(10))
    write("logs/b", [0, 1, 2, 3, 6, 7, 8, 9])
    write("logs/c", [])
    line = "replay logs -K 2 -N 3 --coverage 66%"
    assert list(ask(line).items())[4:6] == [("windows", 8), ("delivered", 6)]
    assert "6 of 8 windows of N = 3 packets (75%), at least 2 of the 3 users" in command(line)[1]
    assert "0 of 8" in command("replay logs -K 2 -N 3")[1]
    assert "more than the 10 packets" in command("replay logs -K 2 -N 11")[2]
    assert "under K = 4" in command("replay logs -K 4 -N 3")[2]


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("--burst 4", "given twice"),
        ("-L 2", "contradicts the 1 users"),
        ("--relays 1 --relay-epsilon 1%", "cannot be replayed with relays"),
        ("--lost 2", "also has the values"),
    ],
)
def test_what_cannot_go_with_logs(command, more, expected):
    write("log", with_outages(4000))
    status, out, err = command(f"{PLAN} log {more}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert expected in err


def test_measure_warns_of_outages_but_not_of_a_chain(command):
    write("log", with_outages())
    assert "fits the logs badly" in command("measure log")[2]
    for seed in range(20):
        write(f"logs/{seed}", chain(5000, 0.02, 0.1 + seed / 25, seed))
    assert "badly" not in command("measure logs")[2]
