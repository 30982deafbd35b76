"""Check the numbers that the paper prints against our points, all by one rule."""

import csv
import math
from decimal import Decimal
from pathlib import Path
from statistics import NormalDist, fmean

from .._config.losses import Losses, Spread, make_curve
from .rows import Row, by_curve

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


def claim_rows(points: list[Row]) -> list[Row]:
    curves = by_curve(points)
    with Path(__file__).with_name("printed_claims.csv").open(newline="", encoding="utf-8") as file:
        claims = list(csv.DictReader(file))
    return [claim | _judge(claim, curves.get(_curve_name(claim), [])) for claim in claims]


def _curve_name(claim: Row) -> str:
    ends = [float(end) for end in claim["epsilon"].split("..")]
    losses: Losses = Spread(*ends) if len(ends) == 2 else ends[0]
    return make_curve(claim["code"], int(claim["q"]), int(claim["K"]), int(claim["L"]), losses).name


def _judge(claim: Row, curve: list[Row]) -> Row:
    K = int(claim["K"])
    wanted = [int(claim["N"])] if claim["N"] else range(K, K + _PAPER_OVERHEAD + 1)
    points = [point for point in curve if point["N"] in wanted]
    needs_trials = claim["statistic"] != "difference"
    if len(points) < len(wanted) or (needs_trials and not points[0]["trials"]):
        return {"measured": None, "range_low": None, "range_high": None, "verdict": "not run"}

    if needs_trials:
        distance = math.sqrt(fmean((p["simulated"] - p[claim["of"]]) ** 2 for p in points))
        margin = _Z * math.sqrt(fmean(map(_variance_of_difference, points)))
    else:
        distance, margin = points[0]["common_packet_bound"] - points[0]["product_bound"], 0
    power = 2 if claim["statistic"] == "mse" else 1
    low, high = max(distance - margin, 0) ** power, (distance + margin) ** power
    least, most = printed_interval(claim["printed"])
    verdict = "reproduced" if low < most and least <= high else "not reproduced"
    return {"measured": distance**power, "range_low": low, "range_high": high, "verdict": verdict}


def _variance_of_difference(point: Row) -> float:
    # Agresti and Coull's estimate, which does not collapse at no or all successes.
    p = (point["successes"] + 2) / (point["trials"] + 4)
    return float(p * (1 - p) * (1 / point["trials"] + 1 / PAPER_TRIALS))


def printed_interval(printed: str) -> tuple[float, float]:
    """What rounds or truncates to a printed number.

    >>> printed_interval("1.4e-2")
    (0.0135, 0.015)
    """
    value = Decimal(printed)
    unit = Decimal(1).scaleb(int(value.as_tuple().exponent))
    return float(value - unit / 2), float(value + unit)
