"""How far each bound is from the simulation."""

from statistics import fmean

from .rows import BOUND_COLUMNS, KEY_COLUMNS, Row, by_curve

MSE_COLUMNS = (*KEY_COLUMNS, "bound", "mse", "noise_floor", "max_gap", "max_gap_N")


def mse_rows(points: list[Row]) -> list[Row]:
    """A row for each simulated curve and each bound that it has."""
    return [
        _errors(curve, bound)
        for curve in by_curve(points).values()
        for bound in BOUND_COLUMNS
        if bound != "exact" and curve[0]["trials"] and curve[0][bound] is not None
    ]


def _errors(curve: list[Row], bound: str) -> Row:
    gaps = {point["N"]: abs(point["simulated"] - point[bound]) for point in curve}
    return {name: curve[0][name] for name in KEY_COLUMNS} | {
        "bound": bound,
        "mse": fmean(gap**2 for gap in gaps.values()),
        "noise_floor": fmean(p["simulated"] * (1 - p["simulated"]) / p["trials"] for p in curve),
        "max_gap": max(gaps.values()),
        "max_gap_N": max(gaps, key=gaps.__getitem__),
    }
