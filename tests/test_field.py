"""Questions that people have asked in public, with answers from an independent calculation."""

import json
import shlex

import pytest

from rlnc_multicast._cli import main

GF256 = "--code systematic -q 256"


@pytest.fixture
def ask(capsys):
    def answer(line):
        assert main([*shlex.split(line), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    return answer


@pytest.mark.parametrize(
    ("question", "N"),
    [
        (f"-K 8 --epsilon 10% --burst 6 {GF256} --target 0.999", 41),
        (f"-K 20 --epsilon 5% --burst 4 {GF256} --target 0.999", 43),
        ("-K 20 --epsilon 10% --code mds --target 0.999", 29),
        ("-K 850 --epsilon 0.0873 --code systematic --target 0.99", 956),
        (f"-K 1000 --epsilon 1% {GF256} --target 0.99", 1018),
        (f"-K 128 --epsilon 70% {GF256} --target 0.99", 504),
    ],
)
def test_plans(ask, question, N):
    plan = ask(f"plan -L 1 {question}")
    assert plan["N"] == plan["N_at_least"] == N


@pytest.mark.parametrize(
    ("K", "epsilon", "burst", "N", "failure"), [(8, 0.1, 6, 13, 0.092), (20, 0.05, 4, 26, 0.060)]
)
def test_a_plan_for_independent_losses_fails_in_bursts(ask, K, epsilon, burst, N, failure):
    link = f"-K {K} -L 1 --epsilon {epsilon} {GF256}"
    assert ask(f"plan {link} --target 0.999")["N"] == N
    assert round(1 - ask(f"bound {link} --burst {burst}")[N - K]["exact"], 3) == failure


def test_a_link_under_netem(ask):
    point = ask("bound -K 8 -L 1 --code mds --gemodel 1% 10% 70% 0.1%")[4]
    assert (point["N"], round(point["exact"], 6)) == (12, 0.925598)


def test_the_loss_that_reed_solomon_survives(ask):
    answer = ask("tolerance -K 20 -N 30 -L 1 --code mds --target 0.999")
    assert (answer["epsilon"], answer["epsilon_at_most"]) == (0.1316, 0.1317)


@pytest.mark.parametrize(
    ("K", "overhead", "failure"), [(16, 4, 0.689414), (16, 16, 0.002132), (32, 32, 0.000048)]
)
def test_solanas_published_turbine_figures(ask, K, overhead, failure):
    points = ask(f"bound -K {K} -L 1 --epsilon 0.2775 --code mds --max-overhead {overhead}")
    assert 1 - points[-1]["exact"] == pytest.approx(failure, abs=1e-6)
