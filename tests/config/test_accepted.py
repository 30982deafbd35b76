"""Each way of writing a config gives what the clean file gives."""

import jsonschema
import pytest
import yaml

from rlnc_multicast._config.scenario import read_scenario
from rlnc_multicast._config.settings import Request
from rlnc_multicast._model import Chain
from rlnc_multicast._sources import ROOT
from tests.curves import curve_of

from .helpers import load, scenario

CLEAN = """\
# Résumé – 5 °C
trials: 100000
scenarios:
  mine:
    code: non-systematic
    q: 256
    K: [10]
    L: [2, 6]
    epsilon: [0.01, 0.1]
    simulate: true
"""


@pytest.mark.parametrize(
    ("clean", "written"),
    [
        *(("100000", text) for text in ("1e5", "1E+5", "100_000", "'100000'", "10^5", "100000.0")),
        *(("256", text) for text in ("2^8", "2**8", '"2^8"', "[256, 2^8]")),
        *(("0.01", text) for text in ("1e-2", "1%", "1 %", ".01", "'0.01'", "10^-2")),
        *(("non-systematic", text) for text in ("nonsystematic", "Non_Systematic")),
        ("[10]", "10"),
        ("[10]", "010"),
        ("[2, 6]", "[2,6]"),
        ("[0.01, 0.1]", "[0.01,0.1]"),
        ("0.1]", "{from: 10%, to: 0.1}]"),
        ("K:", "k:"),
        ("epsilon:", "Epsilon:"),
        ("trials:", "TRIALS:"),
        ("true", "Yes"),
        ("    q: 256", "    <<: {q: 256, K: 3}"),
        ("\n", "\r\n"),
        (" ", "\N{NO-BREAK SPACE}"),
    ],
)
def test_spellings(tmp_path, clean, written):
    assert clean in CLEAN
    assert load(tmp_path, CLEAN.replace(clean, written)) == load(tmp_path, CLEAN)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(tmp_path, encoding):
    assert load(tmp_path, CLEAN.encode(encoding)) == load(tmp_path, CLEAN)


@pytest.mark.parametrize("value", [2e3, 2000, "2e3", "2_000"])
def test_numbers_from_the_command_line(tmp_path, value):
    assert load(tmp_path, CLEAN, Trials=value).scenarios["mine"].trials == 2000


def test_an_override_replaces_only_the_keys_that_it_sets(tmp_path):
    settings = load(tmp_path, scenario(), scenarios={"mine": {"epsilon": {"users": ["0", "1"]}}})
    assert list(settings.requests) == [curve_of("non-systematic", 2, 5, 2, (0.0, 1.0))]


def test_a_curve_named_twice_gets_the_most_of_each(tmp_path):
    text = (
        scenario(trials=10, max_overhead=30)
        + "  no: {K: 5, epsilon: {users: [.1, 10%]}, trials: 99}"
    )
    assert list(load(tmp_path, text).requests.values()) == [Request(30, False, 99)]


def test_different_curves_have_different_names(tmp_path):
    close = "[0.1, 0.10000000000000002, {users: [0.1, 0.2, 0.3]}, {users: [0.1, 0.25, 0.3]}]"
    curves = load(tmp_path, scenario(L=3, epsilon=close)).requests
    assert len({curve.name.casefold() for curve in curves}) == 4


@pytest.mark.parametrize("code", ["mds", "RS", "reed-solomon", "Reed–Solomon", ["rs", "mds"]])
def test_an_ideal_code_is_one_curve_whatever_q_holds(code):
    keys = {"code": code, "q": [2, 256], "K": 5, "L": 2, "epsilon": 0.1}
    (cell,) = read_scenario("mine", keys, 1, {}).cells
    assert cell.curve == curve_of("mds", None, 5, 2, 0.1)
    assert [cell.axes[name] for name in ("code", "q", "K")] == ["mds", None, 5]


def test_burst_and_coverage_are_axes(tmp_path):
    mine = load(tmp_path, scenario(burst="[none, 4]", coverage="[1, 50%]")).scenarios["mine"]
    assert mine.curves == [
        curve_of("non-systematic", 2, 5, 2, 0.1, burst, coverage)
        for burst in (None, 4)
        for coverage in (1.0, 0.5)
    ]


@pytest.mark.parametrize(("epsilon", "burst"), [(0.8, 4), (0.9, 9), (0.5, 1), (0, 3), (1, 3)])
def test_links_at_the_edge_of_the_possible(tmp_path, epsilon, burst):
    (curve,) = load(tmp_path, scenario(epsilon=epsilon, burst=burst)).requests
    assert curve.users.worst.chain.starts_bad == pytest.approx(epsilon)
    assert curve.users.worst.chain.p <= 1


@pytest.mark.parametrize(
    ("written", "chain"),
    [
        ("[1%, 10%, 70%, 0.1%]", (0.01, 0.1, 0.7, 0.001)),
        ("1% 10 % 70% 0", (0.01, 0.1, 0.7, 0)),
        ("[1%,10%]", (0.01, 0.1, 1, 0)),
        ("7%", (0.07, 0.93, 1, 0)),
        ("[0]", (0, 1, 1, 0)),
        ("[100%]", (1, 0, 1, 0)),
    ],
)
def test_a_gemodel_has_netems_order_and_defaults(tmp_path, written, chain):
    (curve,) = load(tmp_path, scenario(epsilon=f"{{gemodel: {written}}}", burst="none")).requests
    assert curve.users.worst.gemodel == Chain(*chain)


def test_a_plan_is_drawn_against_the_numeric_axis_with_the_most_values(tmp_path):
    text = scenario(plot="plan", target=0.9, q=[2, 3, 4, 5], K=[4, 8], burst="[none, 2, 4]")
    assert load(tmp_path, text).scenarios["mine"].drawing.swept == "burst"


def test_the_default_config_is_the_papers_and_fits_the_schema(tmp_path):
    text = (ROOT / "config.yaml").read_text(encoding="utf-8")
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_bytes())
    jsonschema.validate(yaml.safe_load(text), schema)
    assert list(load(tmp_path, text).requests.values()) == [Request(10, False, 100_000)] * 99


def test_the_examples_in_the_docs(tmp_path):
    page = (ROOT / "docs/configuration.md").read_text(encoding="utf-8")
    examples = page.split("```yaml")[1].split("```")[0]
    assert len(load(tmp_path, examples).scenarios["codes"].curves) == 4
