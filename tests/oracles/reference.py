"""Curves of the paper's figures from an independent implementation.

Its formulas were evaluated in exact rational arithmetic, and it ran 10^7 trials a curve.
"""

from pathlib import Path

import pandas as pd
import pytest

from tests.curves import curve_of


def reference_curves(keep=lambda curve: True):
    table = pd.read_csv(Path(__file__).parents[1] / "data/reference_curves.csv")
    for (code, q, K, L, rates), points in table.groupby(["code", "q", "K", "L", "pers"]):
        curve = curve_of(code, int(q), int(K), int(L), tuple(map(float, rates.split())))
        if keep(curve):
            yield pytest.param(curve, points, id=curve.name)
