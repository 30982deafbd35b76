"""A user's own bound, and `rlnc.scenario`, which shares its code with the workflow."""

import functools
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import rlnc_multicast as rlnc
from rlnc_multicast._bounds import Bound
from rlnc_multicast._tables.mse import mse_table
from rlnc_multicast._tables.record import as_record
from tests.config.helpers import load, scenario
from tests.workflow.project import Project, copy_checkout, replace_in

IDEAL = {"K": 4, "L": 3, "epsilon": 0.1, "code": "mds", "max_overhead": 4, "trials": 2000}


def truth(K, N, L, epsilon):
    return binom.sf(K - 1, N, 1 - epsilon) ** L


def with_bound(function, side=None, **keys):
    return rlnc.scenario(**IDEAL | keys, bounds={"mine": {"function": function, "side": side}})


def test_it_is_a_column_and_has_an_error_like_a_built_in_bound():
    study = with_bound(truth, "lower", L=[1, 3])
    assert study.points.columns[-1] == "mine"
    assert study.points.mine.tolist() == pytest.approx(study.points.exact.tolist())
    errors = study.mse.pivot(index="curve", columns="bound", values="mse")
    assert errors.mine.tolist() == pytest.approx(errors.lower_bound.tolist())
    assert study.mse.contradicted_at.isna().all()


def test_parameters_are_filled_by_name_once_for_each_point():
    calls = []

    def record(N, epsilons, epsilon, burst, code, q):
        calls.append((N, epsilons.tolist(), epsilon, burst, code, q))

    study = with_bound(record, epsilon=[0.1, {"users": [0.3, 0.1, 0.2]}], max_overhead=1)
    assert calls == [
        *((N, [0.1] * 3, 0.1, None, "mds", None) for N in (4, 5)),
        *((N, [0.3, 0.1, 0.2], None, None, "mds", None) for N in (4, 5)),
    ]
    assert study.points.mine.isna().all()
    assert "mine" not in set(study.mse.bound)


@pytest.mark.parametrize("simulate", [True, False])
@pytest.mark.parametrize(("side", "shift"), [("lower", 1e-7), ("upper", -1e-7)])
def test_the_bracket_contradicts_what_no_simulation_could(side, shift, simulate):
    def wrong_from_6(K, N, L, epsilon):
        return truth(K, N, L, epsilon) + shift * (N >= 6)

    with pytest.warns(UserWarning, match=f"'mine' is no {side} bound.*N = 6.*proven"):
        study = with_bound(wrong_from_6, side, simulate=simulate)
    assert study.mse.set_index("bound").contradicted_at["mine"] == 6
    other_side = {"lower": "upper", "upper": "lower"}[side]
    with warnings.catch_warnings(action="error"):
        for harmless in (other_side, None):
            assert with_bound(wrong_from_6, harmless).mse.contradicted_at.isna().all()


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_simulation_contradicts_just_past_one_chance_in_a_million(side):
    points = with_bound(truth).points.assign(lower_bound=0.0, upper_bound=1.0, mine=0.5)
    least = int(binom.ppf(1e-6, 2000, 0.5))  # the fewest successes that chance allows
    successes = np.array([1000, least, least - 1, 0, 1000])
    points["successes"] = successes if side == "lower" else 2000 - successes
    errors = mse_table(points, [Bound("mine", "", "mine", side)])
    assert errors.set_index("bound").contradicted_at["mine"] == 6


def test_it_never_enters_the_bracket_or_a_plan():
    with pytest.warns(UserWarning, match="contradicted"):
        boastful = with_bound(lambda: 1.0, "lower", target=0.99)
    plain = rlnc.scenario(**IDEAL, target=0.99)
    pd.testing.assert_frame_equal(boastful.points.drop(columns="mine"), plain.points)
    pd.testing.assert_frame_equal(boastful.plans, plain.plans)


def test_a_partial_keeps_its_own_arguments():
    scaled = functools.partial(lambda N, scale: N * scale, scale=0.01)
    assert with_bound(scaled).points.mine[0] == 0.04


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ({"mine": lambda K, eps: 0.5}, "'eps' is not known.*N, curve, code, q, K, L, epsilon"),
        ({"mine": lambda K, slack=0: 0.5}, "'slack' is not known"),
        ({"mine": lambda *K: 0.5}, "cannot be given by name"),
        ({"mine": lambda N: 4.5 - N}, r"\(N=5\) returned -0.5, which is not a probability"),
        ({"mine": lambda: float("nan")}, "returned nan"),
        ({"mine": lambda: "0.5"}, "returned '0.5'"),
        ({"mine": lambda epsilons: epsilons}, "not a probability"),
        ({"mine": lambda N: 1 / (5 - N)}, r"test_own_bounds.py, line \d+: .*\(N=5\) raised Zero"),
        ({"Lower-Bound": truth}, "cannot head a column"),
        ({"Lower_Bound": truth}, "already a column, lower_bound"),
        ({"k": truth}, "already a column, K"),
        ({"bracket": truth}, "a part of every figure"),
        ({"mine": {"function": truth, "side": "below"}}, "side is 'below'"),
        ({"mine": {"label": "Mine"}}, "function is missing"),
        ({"mine": "mine.py"}, "FILE.py:NAME"),
        ([truth], "holds no named bound"),
    ],
)
def test_a_mistake_is_named(bounds, expected):
    with pytest.raises(rlnc.InputError, match=expected):
        rlnc.scenario(**IDEAL, simulate=False, bounds=bounds)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (None, "mine.py: cannot be read"),
        ("def g(): pass", "has no function 'f'. Define it, or name one of: g"),
        ("\ndef f(:", "mine.py, line 2: running the file raised SyntaxError"),
        ("import sys\nsys.exit(3)", "mine.py, line 2: .*SystemExit: 3"),
        ("import random\ndef f(): pass", "imports random, which could be .*random.py or"),
    ],
)
def test_a_mistake_in_the_file_stops_the_config(tmp_path, source, expected):
    if source:
        (tmp_path / "mine.py").write_text(source)
        (tmp_path / "random.py").write_text("")
    with pytest.raises(rlnc.InputError, match=expected):
        load(tmp_path, 'bounds: {mine: "mine.py:f"}\n' + scenario(show="mine"))


def test_the_digest_follows_imported_files_and_ignores_comments(tmp_path):
    def digest(main, imported):
        (tmp_path / "mine.py").write_text(f"from shared_part import x\ndef f(): return x{main}")
        (tmp_path / "shared_part.py").write_text(f"x = {imported}")
        settings = load(tmp_path, 'bounds: {mine: "mine.py:f"}\n' + scenario())
        assert tmp_path / "shared_part.py" in settings.files
        return settings.own_bounds["mine"].function.digest

    assert digest("", 1) == digest("  # why", 1) != digest("", 0)


CONFIG = """\
trials: 2000
formats: png
bounds:
  mine: {function: "theory/mine.py:f", side: lower}
scenarios:
  shown: {K: 3, L: [2, 3], epsilon: 0.1, max_overhead: 2, show: [bracket, mine], target: 0.9}
  longer: {K: 3, L: 3, epsilon: 0.1, max_overhead: 3}
"""


@pytest.mark.slow
def test_in_the_workflow(tmp_path):
    project = Project(tmp_path / "run", CONFIG, copy_checkout(tmp_path / "checkout"))
    (source := project.folder / "theory/mine.py").parent.mkdir()
    source.write_text("def f(N):\n    return 0.9\n")
    assert "bound 'mine' is no lower bound: it is contradicted on 2 of its 2" in project.run()
    assert project.table().mine.notna().tolist() == [True] * 6 + [False]

    keys = {"K": 3, "L": 2, "epsilon": 0.1, "max_overhead": 2, "target": 0.9, "trials": 2000}
    with pytest.warns(UserWarning, match="contradicted"):
        study = rlnc.scenario(**keys, bounds={"mine": {"function": f"{source}:f", "side": "lower"}})
    for ours, name in (study.points, "points.parquet"), (study.mse, "mse.parquet"):
        theirs = project.table(name).query("L == 2")
        assert ours.to_csv(index=False) == theirs.astype(ours.dtypes).to_csv(index=False)
    written = (project.folder / "results/plan.csv").read_text().splitlines()[:2]
    assert study.plans.assign(scenario="shown").to_csv(index=False).splitlines() == written

    replace_in(source, "0.9", "0.1")
    assert project.redone() == {"figure": 1}
    assert project.table("mse.parquet").contradicted_at.isna().all()

    record = project.table().drop(columns="mine")
    (project.checkout / "workflow/record.csv").write_text(as_record(record))
    assert "All 7 recorded points agree" in project.run("check")

    replace_in(source, "0.1", "1 / (4 - N)")
    printed = project.run(status=1)
    assert "\ntheory/mine.py, line 2: f(N=4) raised ZeroDivisionError" in printed
    assert ".smk" not in printed
