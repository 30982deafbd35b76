"""Curves of the paper's figures from an independent implementation.

Its formulas were evaluated in exact rational arithmetic, and it ran 10^7 trials a curve.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rlnc_multicast._model import FIXED, Chain, Link, Matrix, Relays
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


def fixed_code(name):
    return Matrix.of(np.loadtxt(Path(__file__).parents[1] / "data" / name, delimiter=","), name)


def code_and_relay_curves():
    """Counts for sparse and fixed codes and relays, from a simulator whose relays really recode."""
    table = pd.read_csv(Path(__file__).parents[1] / "data/codes_and_relays.csv")
    for _, points in table.groupby("case"):
        row = {name: None if pd.isna(value) else value for name, value in points.iloc[0].items()}
        code = row["code"] or FIXED, row["q"] and int(row["q"]), int(row["K"])
        users = int(row["L"]), row["epsilon"], row["burst"], float(row["coverage"])
        burst = row["relay_burst"] and float(row["relay_burst"])
        relays = row["relays"] and Relays(
            int(row["relays"]), Link(float(row["relay_epsilon"]), burst), row["relaying"]
        )
        density = row["density"] and float(row["density"])
        matrix = row["matrix"] and fixed_code(row["matrix"])
        curve = curve_of(*code, *users, relays, density=density, matrix=matrix)
        yield pytest.param(curve, points, id=curve.name)
