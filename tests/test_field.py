"""Questions that people have asked in public, with answers from an independent calculation."""

import json
import shlex

import pytest

from rlnc_multicast._cli import main
from rlnc_multicast._sources import ROOT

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


def test_a_whole_block_of_solanas(ask):
    link = "-K 32 -L 1 --epsilon 27.75% --code mds"
    assert ask(f"plan {link} --message 6400 --target 0.99")["N"] == 64
    at_64 = (ask(f"plan {link} --message 6400 --target {P}")["N"] for P in (0.9904315, 0.9904325))
    assert list(at_64) == [64, 65]


def test_a_firmware_image(ask):
    one = "plan -K 64 -L 1000 --epsilon 2% --code mds --target 0.99"
    image = f"{one} --message '10 MB' --packet-bytes 1200"
    assert [ask(line)["N"] for line in (one, image, f"{image} --burst 4")] == [73, 75, 125]
    assert (ask(image)["generations"], ask(image)["total"]) == (131, 131 * 75)


@pytest.mark.parametrize(("burst", "residual", "N"), [("none", 3.32596e-5, 33), (4, 0.0276734, 76)])
def test_a_udp_tunnel(ask, burst, residual, N):
    link = f"-K 20 -L 1 --epsilon 10% --code mds --burst {burst}"
    assert float(f"{ask(f'bound {link}')[10]['residual']:.6g}") == residual
    assert ask(f"plan {link} --residual 1e-6")["N"] == N


def test_a_game_that_interleaves(ask):
    line = f"plan -K 8 -L 1 --epsilon 10% --burst 6 {GF256} --target 0.999 --interleave"
    assert [ask(f"{line} {depth}")["N"] for depth in (1, 4, 8, 16)] == [41, 19, 16, 14]


@pytest.mark.slow
def test_a_lorawan_firmware_update(ask):
    line = "plan -L 1 --epsilon 10% --target 0.99"
    plan = ask(f"{line} --matrix '{ROOT}/examples/lorawan_21.csv'")
    assert (plan["N"], plan["basis"]) == (36, "proof")
    assert ask(f"{line} -K 21 --code systematic")["N"] == 32


@pytest.mark.slow
@pytest.mark.parametrize(
    ("K", "q", "published"),
    [(20, 2, {30: 0.17144, 40: 0.58001, 50: 0.82693}), (50, 16, {55: 0.36404, 60: 0.79566})],
)
def test_tassis_published_sparse_codes(ask, K, q, published):
    """From andreatassi/SparseRLNC, with as many trials as here."""
    points = ask(f"simulate -K {K} -q {q} -L 1 --epsilon 10% --density 0.1 --max-overhead 30")
    for N, P in published.items():
        assert abs(points[N - K]["simulated"] - P) < 4 * (2 * P * (1 - P) / 1e5) ** 0.5


@pytest.mark.slow
def test_a_mesh_of_four_relays(ask):
    line = "plan -K 16 -q 256 -L 10 --epsilon 10% --relays 4 --relay-epsilon 10% --target 0.99"
    forward, recode = ask(line), ask(f"{line} --relaying recode")
    assert (forward["N"], forward["basis"]) == (43, "proof")
    assert (recode["N"], recode["basis"]) == (28, "proof")
