"""The last digits of a bound differ between processors, and must not reach a committed file."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rlnc_multicast._bounds import BOUNDS
from rlnc_multicast._figures import series as series_module
from rlnc_multicast._figures.render import render
from rlnc_multicast._figures.series import steady
from rlnc_multicast._tables.claims import claim_rows
from rlnc_multicast._tables.pages import as_markdown, claims_page
from tests.points import points_of, results_of

from .helpers import paper

ULPS = 16


def shaken(table, seed):
    random = np.random.default_rng(seed)
    bounds = table[list(BOUNDS)].to_numpy()
    noise = random.integers(-ULPS, ULPS + 1, bounds.shape) * 2.0**-53
    return table.assign(**dict(zip(BOUNDS, (bounds * (1 + noise)).T, strict=True)))


def png(chosen, seed=None):
    results = results_of(chosen)
    if seed is not None:
        results = {c: replace(s, table=shaken(s.table, seed)) for c, s in results.items()}
    return render(chosen, results, ["png"])["png"]


def test_rounding_is_too_fine_to_see():
    failure = np.geomspace(1e-12, 1, 10_000)
    rounded = 1 - steady(1 - failure)
    assert np.abs(rounded / failure - 1).max() < 0.016  # a pixel of a failure axis is 4 to 6%
    assert np.abs(rounded - failure).max() < 2e-8


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fig4", "fig7", "bracket_vs_paper"])
def test_noise_moves_no_pixel(tmp_path, name):
    chosen = paper(tmp_path)[name]
    assert png(chosen) == png(chosen, seed=1) == png(chosen, seed=2)


@pytest.mark.slow
def test_without_the_rounding_it_would(tmp_path, monkeypatch):
    monkeypatch.setattr(series_module, "steady", lambda P: P)
    assert png(paper(tmp_path)["fig7"]) != png(paper(tmp_path)["fig7"], seed=1)


def test_no_bound_of_a_committed_figure_is_near_a_step(tmp_path):
    """Rounding is monotonic, so the two extremes stand for all noise in between."""
    for chosen in filter(lambda chosen: chosen.drawing.plot, paper(tmp_path).values()):
        shown = [name for name in chosen.drawing.show if name != "bracket"]
        shown += ["lower_bound", "upper_bound"] * ("bracket" in chosen.drawing.show)
        for curve in chosen.curves:
            P = points_of(curve, trials=0)[shown].dropna(axis=1).to_numpy()
            low, high = (steady(P * (1 + sign * ULPS * 2.0**-53)) for sign in (-1, 1))
            # A smaller failure is below a log axis, and no distance from 1 on a linear one.
            assert (low == high)[1 - low >= 5e-13].all(), curve.name


@pytest.mark.slow
def test_noise_moves_no_digit_of_the_audit(tmp_path):
    curves = {c for name, s in paper(tmp_path).items() if name.startswith("fig") for c in s.curves}
    points = pd.concat(map(points_of, curves), ignore_index=True)
    tables = [points, *(shaken(points, seed) for seed in range(5))]
    (page,) = {as_markdown(claims_page(claim_rows(table), table)) for table in tables}
    assert "0 not run" in page
