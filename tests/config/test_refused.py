"""Whatever is wrong or ambiguous gets one message with the place, the value and the fix."""

import pytest

from rlnc_multicast import InputError

from .helpers import load, scenario

HUNDRED = list(range(1, 101))


def message(tmp_path, content):
    with pytest.raises(InputError) as refusal:
        load(tmp_path, content)
    assert "\n" not in str(refusal.value)
    return str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"epsilom": 0.2}, ["'epsilom'", "'0.2'", "Did you mean 'epsilon'"]),
        ({"seed": 1}, ["'seed'", "top level"]),
        ({"k": 6}, ["K appears twice", "'5'", "'6'"]),
        ({"epsilon": "0,01"}, ["epsilon is '0,01'", "point"]),
        ({"epsilon": "[0,01, 0,1]"}, ["epsilon is '0,01'", "point"]),
        ({"epsilon": "[0,1]"}, ["epsilon is '0,1'", "point"]),
        ({"epsilon": "{from: 0,01, to: 0.1}"}, ["'0,01'", "point"]),
        ({"epsilon": "{users: [0.1, 0,5%]}"}, ["'0,5%'", "point"]),
        ({"L": "[10,000]"}, ["L is '10,000'", "thousands"]),
        ({"trials": "1,000,000"}, ["trials is '1,000,000'", "thousands"]),
        ({"trials": "100.000"}, ["ambiguous", "100000"]),
        ({"q": 6}, ["q is '6'", "prime power", "5 and 7"]),
        ({"q": "2^17"}, ["q is '2^17'", "65,536"]),
        ({"epsilon": 10}, ["epsilon is '10'", "10%"]),
        ({"epsilon": -0.1}, ["'-0.1'", "[0, 1]"]),
        ({"epsilon": ".nan"}, ["'.nan'", "number"]),
        ({"epsilon": "[[0.1, 0.2]]"}, ["users:"]),
        ({"epsilon": "{from: 0.1}"}, ["incomplete"]),
        ({"epsilon": "{users: []}"}, ["no users"]),
        ({"epsilon": None}, ["epsilon is missing"]),
        ({"K": 2.5}, ["K is '2.5'", "whole"]),
        ({"K": "true"}, ["K is 'true'"]),
        ({"K": "[]"}, ["K is []", "at least one"]),
        ({"K": ""}, ["K is ''"]),
        ({"K": "1e9999"}, ["16,384"]),
        ({"L": None}, ["L is missing"]),
        ({"epsilon": "{users: [0.1, 0.2, 0.3]}"}, ["L is 2", "3 rates"]),
        ({"L": 1, "epsilon": "{from: 0, to: 1}"}, ["L is 1", "spread"]),
        ({"K": 4097}, ["K is 4097", "4,096", "simulate: false"]),
        ({"L": 1_000_001}, ["1,000,000"]),
        ({"burst": 0.5}, ["burst is '0.5'", "under 1"]),
        ({"burst": "25%"}, ["percentage"]),
        ({"burst": "1e999"}, ["limit"]),
        ({"burst": "2,5"}, ["comma"]),
        ({"burst": 3.99, "epsilon": 0.8}, ["burst is 3.99", "rate of 0.8", "at least 4,"]),
        ({"burst": 1, "epsilon": "{users: [0.6, 0.7]}"}, ["rate of 0.7", "at least 2.334,"]),
        ({"burst": "[none, 4]", "epsilon": "{gemodel: [1%]}"}, ["given twice"]),
        ({"epsilon": "{gemodel: [0, 0%]}"}, ["never moves"]),
        ({"epsilon": "{gemodel: [1%, 0.1]}"}, ["gemodel r is '0.1'", "0.1% if", "10% for"]),
        ({"epsilon": "{gemodel: [1%, 110%]}"}, ["'110%'", "100%"]),
        ({"epsilon": "{gemodel: [1%, 1%, 1%, 1%, 1%]}"}, ["5 values"]),
        ({"epsilon": "{gemodel: []}"}, ["0 values"]),
        ({"coverage": 0}, ["coverage is '0'", "above 0"]),
        ({"coverage": 95}, ["95%"]),
        ({"plot": "plan", "K": [5, 6]}, ["needs a target"]),
        ({"plot": "plan", "target": 0.9}, ["no axis"]),
        ({"plot": "plan", "target": 0.9, "epsilon": "[0.1, {from: 0, to: 1}]"}, ["no axis"]),
        ({"code": "mds", "show": "common_packet_bound"}, ["an ideal code"]),
        ({"K": 257, "show": "common_packet_bound"}, ["K above 256"]),
        ({"burst": 3, "show": "common_packet_bound"}, ["bursty"]),
        ({"coverage": "[1, 50%]", "show": "product_bound"}, ["coverage below 1"]),
        ({"L": "1e6", "epsilon": "{from: 0, to: 1}"}, ["10,000", "common epsilon"]),
        ({"K": HUNDRED, "L": 2000, "epsilon": "{from: 0, to: 1}"}, ["100,000 separate erasure"]),
        ({"code": "sistematic"}, ["Did you mean 'systematic'"]),
        ({"code": "systematic", "show": "common_packet_bound"}, ["does not exist"]),
        ({"max_overhead": 16_385}, ["16,384"]),
        ({"max_overhead": "automatic"}, ["auto"]),
        ({"target": "100%"}, ["target is '100%'", "below 1"]),
        ({"plot": "error", "simulate": "false"}, ["needs a simulation"]),
        ({"simulate": "maybe"}, ["true or false"]),
        ({"K": HUNDRED, "L": HUNDRED}, ["10,000 curves", "5,000"]),
        ({"K": HUNDRED, "L": [1, 2, 3]}, ["300 curves", "plot: false"]),
        ({"trials": "1e12", "q": 256}, ["trials", "50,000"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_in_a_scenario(tmp_path, changes, expected):
    text = message(tmp_path, scenario(**changes))
    assert all(part in text for part in ["scenario 'mine'", *expected]), text


@pytest.mark.parametrize(
    "name", ["../x", "a/b", "a b", ".x", "-x", "x.", "$(x)", "{x}", "nul", "x" * 101, ""]
)
def test_unsafe_names(tmp_path, name):
    assert "safe file name" in message(tmp_path, scenario().replace("mine", f"'{name}'"))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "scenarios is missing"),
        ("- a", "not a set of keys"),
        ("scenarios:", "no named scenario"),
        ("trails: 5\n" + scenario(), "Did you mean 'trials'"),
        ("K: 5\n" + scenario(), "into a scenario"),
        ("formats: jpg\n" + scenario(), "pdf, png, svg"),
        ("seed: 1\nseed: 2\n" + scenario(), "line 2: 'seed' appears twice"),
        (scenario().replace("K: 5", "K: 5, K: 6"), "'K' appears twice in 'mine'"),
        (scenario().replace("K: 5", "K:5"), "space after the colon"),
        (scenario() + "  MINE: {K: 1, L: 1, epsilon: 0}", "letter case"),
        (scenario().replace("  ", "\t"), "spaces instead of tabs"),
        (scenario().replace("}", ""), "not valid YAML"),
        (scenario().replace("mine", "café").encode("cp1252"), "Save the file as UTF-8"),
        (b"PK\x03\x04\x14\x00", "not a text file"),
        ("a: &a [*a]", "refer to themselves"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)),
            "aliases",
        ),
        ("#" * 1_000_001, "1,000,000 bytes"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_in_the_file(tmp_path, content, expected):
    assert expected in message(tmp_path, content)
