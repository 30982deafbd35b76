"""Messages, residuals, efficiency, and the plans that rest on simulation."""

import json
from fractions import Fraction

import pytest

import rlnc_multicast as rlnc
from rlnc_multicast._config.goals import read_goal
from rlnc_multicast._sources import ROOT

LINK = "-K 16 -L 10 --epsilon 10%"
NO_PROOF = "--relays 1 --relay-epsilon 1% --relaying recode --burst 4"
DATA = f"{ROOT}/tests/data"
XOR = f"--matrix '{ROOT}/examples/xor_5x4.csv' -L 1 --epsilon 10%"


@pytest.mark.parametrize(
    ("message", "packets", "size"),
    [
        (6400, 6400, None),
        ("1e3", 1000, None),
        ("10 MB", 8334, 10**7),
        ("10MiB", 8739, 10 * 2**20),
        ("1.5 kB", 2, 1500),
        ("1200 bytes", 1, 1200),
    ],
)
def test_a_message(message, packets, size):
    goal = read_goal({"target": 0.9, "message": message, "packet_bytes": 1200})
    assert (goal.message.packets, goal.message.size) == (packets, size)


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("--target 0.9 --message '10 MB'", "packet_bytes is missing"),
        ("--target 0.9 --message '10 Mb' --packet-bytes 9", "bits or bytes"),
        (
            "--target 0.9 --message '10 KB' --packet-bytes 9",
            "10 kB for units of 1,000 bytes, or 10 KiB",
        ),
        ("--target 0.9 --message '1.500 MB' --packet-bytes 9", "ambiguous"),
        ("--target 0.9 --message '1,5 MB' --packet-bytes 9", "comma"),
        ("--target 0.9 --message '3 frames'", "unknown unit"),
        ("--target 0.9 --message 0", "outside the limits"),
        ("--target 0.9 --message 1e12", "past the limit of 1,000,000,000"),
        ("--target 0.9 --interleave 0", "interleave is '0'"),
        ("--target 0.9 --epsilon-file x", "not allowed with"),
        ("--target 0.99999999999999985", "more digits"),
        ("--residual 0", "no number of packets"),
        ("--residual 1e-6 --target 0.9", "not allowed with"),
        ("--residual 1e-6 --message 99", "cannot go with a message"),
        ("--residual 1e-6 --burst 1e6", "residual 1e-06 cannot be reached"),
        (f"--residual 1e-6 {NO_PROOF}", "has no proven bound"),
        ("--residual 1e-6 --trials 99", "cannot show a residual"),
        ("--target 0.9 --message 99 --coverage 50% --trials 99", "a message with a coverage"),
        ("--target 0.9 --density 0", "every coefficient zero"),
        ("--target 0.9 --density 1", "all repair packets alike"),
        (f"--target 0.9 {NO_PROOF} -K 5000", "limit of 4,096 for simulation"),
        ("--target 0.9 --density 0.5 --code mds", "only a built-in random code"),
        (f"--target 0.9999999999 {NO_PROOF}", "Give --trials"),
        ("--target 0.9 --relays 2", "relay_epsilon is missing"),
        ("--target 0.9 --relaying recode", "relays is not"),
        ("--target 0.9 --relays 65 --relay-epsilon 1%", "from 0 to 64"),
        ("--target 0.9 --relays 1 --relay-epsilon 90% --relay-burst 2", "relay_burst is 2"),
        ("--target 0.9 --relays 1 --relay-epsilon 50% --relay-burst 1 --interleave 2", "odd depth"),
        ("--target 0.9 --by mac", "Give --logs"),
    ],
)
def test_a_mistake(command, more, expected):
    status, out, err = command(f"plan {LINK} {more}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert expected in err


@pytest.mark.parametrize(
    ("code", "q", "uncoded", "coefficients"),
    [("mds", 2, 0, 0), ("systematic", 16, 21, 11), ("non-systematic", 3, 0, 5)],
)
def test_efficiency_counts_padding_and_coefficients(code, q, uncoded, coefficients):
    asked = {"K": 21, "L": 5, "epsilon": 0.1, "code": code, "q": q, "target": 0.9}
    plan = rlnc.plan(**asked, message="10 kB", packet_bytes=100)
    sent = 5 * (100 * plan.N + coefficients * (plan.N - uncoded))
    assert (plan.generations, plan.total) == (5, 5 * plan.N)
    assert plan.efficiency == float(Fraction(10_000, sent))
    assert rlnc.plan(**asked).efficiency is None


def test_a_short_message_is_one_padded_generation(command):
    words = command(f"plan {LINK} --target 0.99 --message 3")[1]
    assert "one padded generation" in words
    assert f"N = {rlnc.plan(K=16, L=10, epsilon=0.1, target=0.99).N} packets:" in words


def test_a_plan_says_what_interleaving_would_save_and_what_it_costs(command):
    line = "plan -K 8 -L 1 --epsilon 10% --code systematic -q 256 --target 0.999"
    assert "interleave 8, N = 16 would do, spread over 121" in command(f"{line} --burst 6")[1]
    assert "spread over 73 packets" in command(f"{line} --burst 6 --interleave 4")[1]
    assert "interleave" not in command(line)[1] + command(f"{line} --burst 1.1")[1]


def test_a_tolerance_meets_the_plan_for_each_goal():
    curve = {"K": 8, "L": 3, "code": "mds", "burst": 3, "interleave": 2}
    for goal in ({"residual": 1e-4}, {"target": 0.9, "message": 800}):
        found = rlnc.tolerance(**curve, **goal, N=20)
        assert rlnc.plan(**curve, **goal, epsilon=found.epsilon).N <= 20
        assert rlnc.plan(**curve, **goal, epsilon=found.epsilon_at_most).N_at_least > 20


@pytest.mark.slow
def test_a_curve_with_no_proof_is_simulated_and_says_so_first(command):
    line = f"plan {LINK} {NO_PROOF} --target 0.99"
    _, out, err = command(f"{line} --format json")
    plan = json.loads(out)
    assert (plan["basis"], plan["trials"], plan["N_model"]) == ("simulation", 100_000, None)
    assert err.startswith("Simulating 100,000 trials")
    points = json.loads(command(f"simulate {LINK} {NO_PROOF} --max-overhead 60 --format json")[1])
    assert plan["N_at_least"] <= plan["N"] == min(p["N"] for p in points if p["ci_low"] > 0.99)
    assert "Evidence, not proof: in 100,000 trials" in command(line)[1]
    assert "at least 368" in command(f"{line} --trials 100")[2]


@pytest.mark.slow
def test_trials_lower_a_plan_whose_proof_is_loose():
    asked = {"K": 20, "L": 10, "epsilon": 0.1, "density": 0.2, "burst": 4, "coverage": 0.8}
    plan = rlnc.plan(**asked, target=0.9)
    assert plan.basis == "simulation"
    assert plan.N_at_least <= plan.N == plan.N_simulated < plan.N_model
    few = rlnc.plan(**asked, target=0.9, trials=10)
    assert (few.basis, few.N) == ("proof", plan.N_model)


@pytest.mark.parametrize(
    ("question", "N"),
    [
        (f"--matrix '{DATA}/srt_10x5.csv' -L 1 --epsilon 0.1% --target 0.9999999", 65),
        (f"--matrix '{DATA}/lorawan_21.csv' -L 1 --epsilon 10% --target 0.99", 36),
        (f"--matrix '{DATA}/webrtc_12_4.csv' -L 1 --epsilon 5% --residual 0.00245", 16),
        ("-K 20 -L 10 --epsilon 10% --density 0.2 --target 1-1e-9", 131),
        (
            "-K 8 -L 10 --code mds --epsilon 1% --burst 100 --interleave 32 --message 256 "
            "--target 0.9",
            12,
        ),
    ],
)
def test_a_proof_needs_no_trials(command, question, N):
    _, out, err = command(f"plan {question} --format json")
    plan = json.loads(out)
    assert (plan["N"], plan["N_model"], plan["basis"], plan["trials"]) == (N, N, "proof", None)
    assert not err


def test_a_fixed_code_has_a_tolerance_and_a_residual(command):
    srt = f"tolerance --matrix '{DATA}/srt_10x5.csv' -L 1 -N 65"
    found = json.loads(command(f"{srt} --target 0.999999 --format json")[1])
    assert 0.002677 <= found["epsilon"] < found["epsilon_at_most"] < 0.003
    assert "upper bound" in command(f"{srt} --residual 1e-6")[1]
    webrtc = rlnc.bound(matrix=f"{DATA}/webrtc_12_4.csv", L=1, epsilon=0.05)
    assert webrtc.residual.iloc[-1] == pytest.approx(0.00244022, abs=5e-9)


@pytest.mark.slow
def test_a_matrix_that_runs_out_says_what_it_reaches(command):
    last = json.loads(command(f"simulate {XOR} --max-overhead 99 --format json")[1])[-1]
    status, _, err = command(f"plan {XOR} --target 0.99")
    assert (status, last["N"], err.count("\n")) == (2, 29, 1)
    assert last["ci_low"] < float(err.split()[-1].rstrip(".")) < 0.99
    err = command(f"plan {XOR} --target 0.99 --trials 1e5")[2]
    assert f"ends at N = 29, where a generation is delivered in {last['successes']:,} of" in err


def test_a_tolerance_claims_no_more_than_is_proven(command):
    line = "tolerance -K 16 -N 40 -L 10 --target 0.85"
    assert "a higher loss rate can do better" in command(f"{line} --burst 1")[1]
    assert "higher" not in command(line)[1] + command(f"{line} --burst 4")[1]
    assert "needs a proof" in command(f"{line} {NO_PROOF}")[2]


@pytest.mark.parametrize(
    ("link", "goal", "N", "missed"),
    [
        ("-K 4 -L 10000 --epsilon 0.002 --burst 50 --coverage 95%", "1000 --target 0.99", 4, 120),
        (
            "-K 16 -L 1000 --epsilon 0.001 --burst 500 --coverage 90%",
            "32000 --target 0.99",
            16,
            1597,
        ),
        ("-K 1 -L 1 --epsilon 0.001 --burst 10000", "1000000 --target 0.9", 1, 16_385),
    ],
)
def test_a_long_message_under_rare_long_bursts(command, link, goal, N, missed):
    text = command(f"plan --code mds {link} --message {goal}")[1]
    assert f"Send N = {N} packet" in text
    assert "this is the minimum" in text
    assert f" to {missed:,} would miss the target again" in text
