"""Each example runs as its own first lines say, at few trials."""

import re
import shutil

import pandas as pd
import pytest
import yaml

from rlnc_multicast._sources import ROOT

from .project import Project

EXAMPLES = sorted((ROOT / "examples").glob("*.yaml"))


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_gives_its_figures_and_plans(example, tmp_path):
    text = example.read_text(encoding="utf-8")
    arguments = re.search(r"rlnc-multicast run (.*)", text)[1].split()
    shutil.copytree(example.parent, tmp_path / "examples")
    Project(tmp_path).command(*arguments, "--config", "trials=200", "formats=png")

    folder, scenarios = tmp_path / arguments[-1], yaml.safe_load(text)["scenarios"].keys()
    assert {path.stem for path in folder.glob("figures/*.png")} == scenarios
    plans = pd.read_csv(folder / "results/plan.csv")
    assert set(plans.scenario) == scenarios
    proven = plans.query("basis == 'proof'")
    assert proven.eval("K < N_at_least <= N").all()
    assert proven.query("relaying != 'recode'").eval("K < N_ideal <= N").all()
    assert plans[plans.N.isna()].trials_needed.notna().all()  # 200 trials are too few for evidence
    points = pd.read_parquet(folder / "results/points.parquet").dropna(subset="simulated")
    # 200 trials leave a standard error of at most 0.035.
    assert (
        points.fillna({"lower_bound": 0})
        .eval("lower_bound - 0.15 < simulated < upper_bound + 0.15")
        .all()
    )
    if example.stem == "bursts":
        page = (ROOT / "docs/links.md").read_text(encoding="utf-8")
        for _, codes in plans.groupby("burst", dropna=False):
            assert f"| {' | '.join(map(str, codes.N))} |\n" in page
