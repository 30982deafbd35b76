"""Check the numbers that the paper prints against our points, all by one rule."""

import csv
import math
from decimal import Decimal
from pathlib import Path
from statistics import NormalDist, fmean

import pandas as pd

from .._config.losses import Spread
from .._model import Curve, Link, Users, named_code
from .rows import Row

PAPER_TRIALS = 100_000
_PAPER_OVERHEAD = 10
_Z = NormalDist().inv_cdf(1 - 0.001 / 2)

_PRINTED = ("figure", "statistic", "of", "code", "q", "K", "L", "epsilon", "N", "printed")
CLAIM_COLUMNS = (*_PRINTED, "measured", "range_low", "range_high", "verdict")

RULE = (
    "A printed value stands for anything that rounds or truncates to it. It is reproduced when "
    "that interval meets the range that sampling allows. For a gap, the range is our value ± 3.29 "
    "standard errors (99.9%) of the difference between our simulation and one of the paper's "
    "100,000 trials. For an MSE, the same margin, averaged over N in quadrature, is put on its "
    "square root. A difference between two bounds has no sampling noise."
)


def claim_rows(points: pd.DataFrame) -> list[Row]:
    """Only the paper's own curves count, whatever else the points hold."""
    return [claim | _judge(claim, points[points.curve == _curve(claim)]) for claim in _claims()]


def fewer_trials_than_the_paper(points: pd.DataFrame) -> bool:
    audited = points[points.curve.isin(map(_curve, _claims()))]
    return bool((audited.trials < PAPER_TRIALS).any())


def _claims() -> list[Row]:
    with Path(__file__).with_name("printed_claims.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _curve(claim: Row) -> str:
    """The identifier of the curve that a claim is about."""
    ends, L = [float(end) for end in claim["epsilon"].split("..")], int(claim["L"])
    rates = Spread(*ends).over(L) if len(ends) == 2 else ends * L
    code = named_code(claim["code"], int(claim["q"]), int(claim["K"]))
    return Curve(code, Users.of_links(map(Link, rates))).name


def _judge(claim: Row, curve: pd.DataFrame) -> Row:
    K = int(claim["K"])
    wanted = [int(claim["N"])] if claim["N"] else range(K, K + _PAPER_OVERHEAD + 1)
    simulated = claim["statistic"] != "difference"
    pair = ["simulated", claim["of"]] if simulated else ["common_packet_bound", "product_bound"]
    points = curve[curve.N.isin(wanted)].dropna(subset=pair)
    if len(points) < len(wanted):
        return {"measured": None, "range_low": None, "range_high": None, "verdict": "not run"}

    gaps = points[pair[0]] - points[pair[1]]
    if simulated:
        distance = math.sqrt(fmean(gaps**2))
        margin = _Z * math.sqrt(fmean(_variance_of_difference(points)))
    else:
        distance, margin = gaps.item(), 0
    power = 2 if claim["statistic"] == "mse" else 1
    low, high = max(distance - margin, 0) ** power, (distance + margin) ** power
    least, most = printed_interval(claim["printed"])
    verdict = "reproduced" if low < most and least <= high else "not reproduced"
    return {"measured": distance**power, "range_low": low, "range_high": high, "verdict": verdict}


def _variance_of_difference(points: pd.DataFrame) -> pd.Series:
    # Agresti and Coull's estimate, which does not collapse at no or all successes.
    p = (points.successes + 2) / (points.trials + 4)
    return p * (1 - p) * (1 / points.trials + 1 / PAPER_TRIALS)


def printed_interval(printed: str) -> tuple[float, float]:
    """What rounds or truncates to a printed number.

    >>> printed_interval("1.4e-2")
    (0.0135, 0.015)
    """
    value = Decimal(printed)
    unit = Decimal(1).scaleb(int(value.as_tuple().exponent))
    return float(value - unit / 2), float(value + unit)
