"""Everything that derives from the table of keys agrees with it, and ranges mean what they say."""

import ast
import inspect
import re
from fractions import Fraction

import jsonschema
import pytest
import yaml

import rlnc_multicast as rlnc
from rlnc_multicast._cli.parser import COMMANDS
from rlnc_multicast._config.keys import KEYS, keys_at
from rlnc_multicast._config.schema import SCHEMA_FILE, schema_text
from rlnc_multicast._sources import PACKAGE, ROOT

from .helpers import load, scenario

CONFIGS = sorted((ROOT / "examples").rglob("*.yaml"))
KEYS_OF = {command.name: set(command.keys) for command in COMMANDS}
KEYS_OF["scenario"] = {*keys_at("scenario"), "seed", "cores", "bounds"}


class EditorsLoader(yaml.SafeLoader):
    """In YAML 1.2, which editors follow, 1e3 is a number."""


EditorsLoader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"^\d+e-?\d+$"), None)


@pytest.mark.parametrize("name", ["bound", "simulate", "plan", "tolerance", "scenario"])
def test_a_function_takes_its_commands_keys_with_their_defaults(name):
    parameters = inspect.signature(getattr(rlnc, name)).parameters
    assert parameters.keys() == KEYS_OF[name]
    for key, parameter in parameters.items():
        assert parameter.kind is parameter.KEYWORD_ONLY
        assert parameter.default in (None, parameter.empty, KEYS[key].default)


def test_the_schema_is_generated_from_the_table():
    assert SCHEMA_FILE.read_text(encoding="utf-8") == schema_text(), "Run `make schema`."


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.stem)
def test_the_examples_fit_the_schema_and_a_misspelt_key_does_not(path):
    config, schema = yaml.load(path.read_bytes(), EditorsLoader), yaml.safe_load(schema_text())
    jsonschema.validate(config, schema)
    next(iter(config["scenarios"].values()))["epsilom"] = 0.1
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(config, schema)


def test_configuration_imports_no_theory():
    for file in [*PACKAGE.glob("_config/*.py"), PACKAGE / "_bounds.py", PACKAGE / "_views.py"]:
        nodes = ast.walk(ast.parse(file.read_bytes()))
        modules = [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
        assert not [name for name in modules if name.startswith(("_theory", "_plans"))], file


@pytest.mark.parametrize(
    ("key", "written", "meant"),
    [
        ("K", "1..32", range(1, 33)),
        ("K", "[1..3, 8, 2 .. 4]", [1, 2, 3, 8, 4]),
        ("K", "5..5", [5]),
        ("L", "1..1e6 times 10", [10**n for n in range(7)]),
        ("q", "2..2^8 TIMES 2", [2**n for n in range(1, 9)]),
        ("epsilon", "1%..20% step 1%", [Fraction(n, 100) for n in range(1, 21)]),
        ("epsilon", "0.1..0.7 step 0.1", [Fraction(n, 10) for n in range(1, 8)]),
        ("epsilon", "1e-4..1% times 10", [Fraction(1, 10**n) for n in (4, 3, 2)]),
        ("burst", "1..2 step 0.5", [1, 1.5, 2]),
        ("coverage", "90%..100% step 5%", [0.9, 0.95, 1]),
    ],
)
def test_a_range_has_both_ends_and_decimal_steps(tmp_path, key, written, meant):
    cells = load(tmp_path, scenario(**{key: written})).scenarios["mine"].cells
    assert [cell.axes[key] for cell in cells] == list(map(float, meant))


def test_a_range_of_users_and_of_goals(tmp_path):
    keys = {"epsilon": "{users: 1%..3% step 1%}", "L": None, "target": "1-1e-9", "message": "5..6"}
    mine = load(tmp_path, scenario(**keys)).scenarios["mine"]
    assert mine.curves[0].users.epsilons == (0.01, 0.02, 0.03)
    assert [(goal.target, goal.message.packets) for goal in mine.goals] == [
        (0.999999999, 5),
        (0.999999999, 6),
    ]


@pytest.mark.parametrize(
    ("key", "written", "expected"),
    [
        ("K", "1..10 step 4", "steps from 9 to 13, past its end"),
        ("K", "8..2", "Write 2..8"),
        ("K", "1...5", "three points"),
        ("K", "1..4 step 0", "never reaches"),
        ("K", "1..8 times 1", "never reaches"),
        ("K", "1..2 step 0.5", "not a whole number"),
        ("L", "1..100.000", "ambiguous"),
        ("L", "1..1e6", "10,000 values"),
        ("epsilon", "0..1", "has no step"),
        ("epsilon", "1%..20%", "has no step"),
        ("epsilon", "1%..20% step 1", "past its end"),
        ("epsilon", "0..0.1 times 10", "Start above 0"),
        ("trials", "1..3", "is a range"),
        ("target", "0.99999999999999999", "cannot tell it from 1"),
        ("target", "1-1e-30", "cannot tell it from 1"),
        ("target", "1-0", "below 1"),
        ("target", "1-2", "above 0"),
    ],
)
def test_what_could_mean_two_things_is_refused(tmp_path, key, written, expected):
    with pytest.raises(rlnc.InputError, match=f"{key} is .*{expected}"):
        load(tmp_path, scenario(**{key: written}))
