"""The margin for the length of the logs, and the check for drift."""

import re
from pathlib import Path
from statistics import median

import numpy as np
import pytest
from scipy.stats import beta, gamma

import rlnc_multicast as rlnc
from benchmarks.calibration import OUTAGES, drawn_log, plans_from_logs
from rlnc_multicast._cli.sentences import plan_in_words
from rlnc_multicast._model import Link
from rlnc_multicast._plans import margin
from rlnc_multicast._queries import make_plan, read_curve
from rlnc_multicast._sources import ROOT

IDEAL = {"K": 16, "code": "mds"}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def logged(*users):
    Path("logs").mkdir(exist_ok=True)
    for user, packets in enumerate(users):
        Path(f"logs/{user}").write_text("\n".join(map(str, packets)) + "\n")
    return {"logs": "logs"}


def drawn(link, sent, seed=1):
    return drawn_log(link, sent, np.random.default_rng(seed)).receivers[0].packets


def text(**asked):
    cell = read_curve(asked)
    return plan_in_words(cell, make_plan(cell, {"trials": None, "seed": 0, "cores": 1} | asked))


def test_few_plans_fall_below_the_true_minimum():
    plans = plans_from_logs(OUTAGES, 25_000, 60)
    assert sum(plan.N_without_margin < 49 for plan in plans) > 20
    assert sum(plan.N < 49 for plan in plans) <= 12
    assert median(plan.N for plan in plans) <= 90


def test_a_long_log_needs_little_margin():
    assert all(plan.margin <= 2 for plan in plans_from_logs(Link(0.1), 200_000, 3))


@pytest.mark.parametrize(("sent", "N"), [(8, 32), (512, 17), (20_000, 16)])
def test_a_log_with_no_loss_is_planned_for_the_loss_that_it_allows(sent, N):
    plan = rlnc.plan(**IDEAL, target=0.99, epsilon=logged(range(sent)))
    assert (plan.N_model, plan.N, plan.margin, plan.overhead) == (16, N, N - 16, N - 16)
    assert rlnc.plan(**IDEAL, target=0.99, L=1, epsilon=1 - 0.05 ** (1 / sent)).N == N


@pytest.mark.parametrize("sent", [3, 8, 300, 10**6])
@pytest.mark.parametrize("share", [0, 0.01, 0.4, 0.9])
def test_the_confidence_limits_against_scipy(sent, share):
    lost = int(sent * share)
    limit = margin._upper_limit(Link(lost / sent), sent, True).epsilon
    assert limit == pytest.approx(beta.ppf(0.95, lost + 1, sent - lost), rel=0.01)
    assert margin._gamma_limit(lost + 1.5) == pytest.approx(gamma.ppf(0.95, lost + 1.5), rel=0.01)


@pytest.mark.parametrize(
    "asked",
    [
        {"target": 0.99, "code": "systematic"},
        {"target": 0.9, "message": 160},
        {"target": 0.99, "interleave": 4},
        {"target": 0.99, "coverage": 0.5},
        {"residual": 0.002},
    ],
)
def test_every_goal_has_a_margin_that_longer_logs_shrink(asked):
    margins = []
    for sent in 400, 40_000:
        logs = logged(*(drawn(Link(0.1, 5.0), sent, seed) for seed in (1, 2)))
        plan = rlnc.plan(**IDEAL | asked, epsilon=logs)
        assert max(plan.N_model, plan.N_replayed) + plan.margin == plan.N
        assert plan.total == plan.N * plan.generations
        margins.append(plan.margin)
    assert margins[0] > margins[1]
    assert rlnc.plan(**IDEAL | asked, L=2, epsilon=0.1).margin is None


def test_counters_have_a_margin_but_a_table_has_none():
    log = ROOT / "tests/logs/samples/field/iperf3.txt"
    plan = rlnc.plan(**IDEAL, target=0.99, epsilon={"logs": log})
    assert (plan.N_model, plan.N_replayed, plan.margin, plan.N) == (18, None, 1, 19)
    assert "minimum" not in text(**IDEAL, target=0.99, epsilon={"logs": log})
    Path("users.csv").write_text("user,sent,lost\na,300,3\n")
    assert rlnc.plan(**IDEAL, target=0.99, epsilon={"file": "users.csv"}).margin is None


def test_the_margin_stops_at_the_largest_n():
    asked = {"K": 400, "code": "mds", "target": 0.99, "epsilon": logged([0, 1, 30, 59])}
    assert rlnc.plan(**asked).N == 400 + 16_384
    assert "stops at the largest N" in text(**asked)


def test_a_fitted_model_is_never_called_proven():
    for packets in range(8), drawn(Link(0.1), 20_000), drawn(OUTAGES, 20_000):
        words = text(**IDEAL, target=0.99, epsilon=logged(packets))
        assert "margin" in words
        assert not any(claim in words for claim in ("prov", "minimum", "drift"))
    assert "spans 16 packets and the logs have only 8" in text(
        **IDEAL, target=0.99, epsilon=logged(range(8))
    )


def test_drift_is_reported_with_the_share_that_was_delivered():
    first, second = drawn(Link(0.02), 3000), drawn(Link(0.2), 3000)
    first, second = np.union1d(first, [0, 2999]), np.union1d(second, [0, 2999])
    N = rlnc.plan(**IDEAL, target=0.99, epsilon=logged(first)).N
    got = np.convolve(np.isin(np.arange(3000), second), np.ones(N), "valid")
    worsening = logged([*first, *second + 3000])
    said = re.search(
        r"drift.* N = (\d+), .* ([\d.]+)%", text(**IDEAL, target=0.99, epsilon=worsening)
    )
    assert (int(said[1]), float(said[2])) == (N, pytest.approx(100 * np.mean(got >= 16), abs=0.01))
    assert "drift" in text(**IDEAL, residual=1e-4, epsilon=worsening)
    assert "drift" not in text(**IDEAL, target=0.99, epsilon=logged([*second, *first + 3000]))


def test_the_logs_refute_a_random_code_only_when_they_do():
    logs = logged(*(drawn(Link(0.1), 2000, seed) for seed in range(40)))
    asked = {"K": 16, "coverage": 0.9, "target": 0.99, "epsilon": logs}
    assert "need 29. Replay has only a bound here, which confirms 30." in text(**asked)
    for path in Path("logs/0"), Path("logs/1"):
        numbers = [n for n in map(int, path.read_text().split()) if not 1000 <= n < 1060]
        path.write_text("\n".join(map(str, numbers)))
    assert "disagree" in text(**asked | {"coverage": 1, "epsilon": {"logs": ["logs/0", "logs/1"]}})
