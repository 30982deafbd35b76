"""`make bench-tightness`: how wide the bracket is, and how often a plan is the proven minimum."""

from itertools import product

import numpy as np
import pandas as pd

from rlnc_multicast._config.losses import Spread, make_users
from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC, Curve, Link, Users, named_code
from rlnc_multicast._sources import ROOT
from rlnc_multicast._theory.answers.analysis import analyse
from rlnc_multicast._theory.answers.points import bounds
from rlnc_multicast._theory.bracket.sweep import sweep

from .measure import show

TARGETS = (0.9, 0.99, 0.999, 0.9999)
USERS, RATES = (10, 100, 1000, 10**4, 10**5, 10**6), (0.01, 0.02, 0.05, 0.1, 0.2)


def gaps(
    q: int,
    lengths: tuple[int, ...] = (16, 64),
    burst: float | None = None,
    coverage: float = 1,
    interleave: int = 1,
) -> list[float]:
    """N − N_at_least, for both codes and every L, PER and target."""
    found = []
    for code, K, L, epsilon in product((NON_SYSTEMATIC, SYSTEMATIC), lengths, USERS, RATES):
        users = Users.alike(Link(epsilon, burst, interleave=interleave), L)
        analysis = analyse(Curve(named_code(code, q, K), users, coverage))
        for N, N_at_least, *_ in map(analysis.first_N, TARGETS):
            found.append(N - N_at_least if N and N_at_least else np.inf)
    return found


def plans() -> None:
    grids = {
        "q = 2, K = 12, 16, 32, 64, 128 and 1,000": gaps(2, (12, 16, 32, 64, 128, 1000)),
        "q = 2, K = 4 and 8": gaps(2, (4, 8)),
        "q = 4": gaps(4),
        "q = 2, burst 1.5": gaps(2, burst=1.5),
        "q = 2, burst 4": gaps(2, burst=4.0),
        "q = 2, burst 4, interleave 8": gaps(2, burst=4.0, interleave=8),
        "q = 256, burst 4": gaps(256, burst=4.0),
        "q = 2, coverage 95%": gaps(2, coverage=0.95),
        "q = 2, coverage 95%, burst 4": gaps(2, burst=4.0, coverage=0.95),
        "q = 256, coverage 95%": gaps(256, coverage=0.95),
    }
    rows = [("Grid", "Plans", "`N` = `N_at_least`", "Within 1", "Largest gap")]
    for name, gap in grids.items():
        equal, close = (f"{np.mean(np.array(gap) <= most):.1%}" for most in (0, 1))
        rows.append((name, f"{len(gap):,}", equal, close, f"{max(gap):.0f}"))
    show("Plans", rows)


def widths() -> None:
    rows = [("q = 2", "Non-systematic", "Systematic")]
    for K, L, epsilon in [(16, 100, 0.05), (16, 1000, 0.05), (64, 10**6, 0.1)]:
        curves = (
            Curve(named_code(code, 2, K), make_users(L, epsilon, None))
            for code in (NON_SYSTEMATIC, SYSTEMATIC)
        )
        both = (sweep(curve, curve.last_N) for curve in curves)
        first, second = (f"{(np.exp(s.upper) - np.exp(s.lower)).max():.3f}" for s in both)
        rows.append((f"K = {K}, L = {L:,}, ε = {epsilon}", first, second))
    show("The widest point of the bracket", rows)


def errors() -> None:
    reference = pd.read_csv(ROOT / "tests/data/reference_curves.csv")
    names = ("product_bound", "common_packet_bound", "lower_bound", "upper_bound")
    rows: list[tuple[str, ...]] = [("Users", "(5)", "(17)", "`lower_bound`", "`upper_bound`")]
    chosen = reference.query("code == 'non-systematic' and q == 2 and K == 5 and L == 10")
    for rates, points in chosen.groupby("pers"):
        first, *_, last = map(float, str(rates).split())
        curve = Curve(
            named_code(NON_SYSTEMATIC, 2, 5),
            make_users(10, first if first == last else Spread(first, last), None),
        )
        columns, simulated = bounds(curve, 10), (points.successes / points.trials).to_numpy()
        mse = (((np.array(columns[name]) - simulated) ** 2).mean() for name in names)
        rows.append((curve.users.label, *(f"{value:.1e}" for value in mse)))
    show("MSE against 10⁷ independent trials", rows)


if __name__ == "__main__":
    widths()
    errors()
    plans()
