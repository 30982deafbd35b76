"""Curves of the paper's figures from an independent implementation.

Its formulas were evaluated in exact rational arithmetic, and it ran 10^7 trials a curve.
"""

from pathlib import Path

import pandas as pd
import pytest

from rlnc_multicast._model import Chain
from tests.curves import curve_of


def reference_curves(keep=lambda curve: True):
    table = pd.read_csv(Path(__file__).parents[1] / "data/reference_curves.csv")
    for (code, q, K, L, rates), points in table.groupby(["code", "q", "K", "L", "pers"]):
        curve = curve_of(code, int(q), int(K), int(L), tuple(map(float, rates.split())))
        if keep(curve):
            yield pytest.param(curve, points, id=curve.name)


def real_link_curves(keep=lambda curve: True):
    """Some points of curves with bursts, ideal codes, coverage and long messages, from the same
    source: each has `exact`, to 1e-12, or counts."""
    table = pd.read_csv(Path(__file__).parents[1] / "data/real_links.csv")
    for _, points in table.groupby("case"):
        row = {name: None if pd.isna(value) else value for name, value in points.iloc[0].items()}
        losses = Chain(*map(float, row["gemodel"].split())) if row["gemodel"] else row["epsilon"]
        code = row["code"], row["q"] and int(row["q"]), int(row["K"])
        curve = curve_of(*code, int(row["L"]), losses, row["burst"], float(row["coverage"]))
        if keep(curve):
            yield pytest.param(curve, points, id=curve.name)
