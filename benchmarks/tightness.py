"""`make bench-tightness`: how wide the bracket is, how often a plan is the proven minimum, and what
each bound adds."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from rlnc_multicast._config.losses import Spread, make_users
from rlnc_multicast._model import (
    NON_SYSTEMATIC,
    SYSTEMATIC,
    Chain,
    Curve,
    Group,
    Link,
    UniformCode,
    Users,
    named_code,
)
from rlnc_multicast._plans.search import first_N
from rlnc_multicast._sources import ROOT
from rlnc_multicast._theory.answers.analysis import analyse
from rlnc_multicast._theory.answers.points import bounds
from rlnc_multicast._theory.binomial import Floats
from rlnc_multicast._theory.bracket.best import BOUNDS, ProvenBound, evaluate, is_exact
from rlnc_multicast._theory.bracket.codewords import Codewords
from rlnc_multicast._theory.bracket.coverage import Coverage
from rlnc_multicast._theory.bracket.moments import Pairs
from rlnc_multicast._theory.bracket.sweep import sweep
from rlnc_multicast._theory.paper.one_user import marginals

from .measure import show

TARGETS = (0.9, 0.99, 0.999, 0.9999)
USERS, RATES = (10, 100, 1000, 10**4, 10**5, 10**6), (0.01, 0.02, 0.05, 0.1, 0.2)
RANDOM_CURVES = 1500
# A bound tightens the bracket if it moves it by this share of P or of 1 − P, whichever is smaller.
BEYOND_ROUNDING = 1e-6


def gaps(
    q: int,
    lengths: tuple[int, ...] = (16, 64),
    burst: float | None = None,
    coverage: float = 1,
    interleave: int = 1,
) -> list[float]:
    """N − N_at_least, for both codes and every L, erasure rate and target."""
    found = []
    for code, K, L, epsilon in product((NON_SYSTEMATIC, SYSTEMATIC), lengths, USERS, RATES):
        users = Users.alike(Link(epsilon, burst, interleave=interleave), L)
        analysis = analyse(Curve(named_code(code, q, K), users, coverage))
        for N, N_at_least, *_ in (first_N(analysis, target) for target in TARGETS):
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
        "q = 2, coverage 95%, burst 1.5": gaps(2, burst=1.5, coverage=0.95),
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


def random_curves() -> Iterator[Curve]:
    """Both codes over five fields, for like and unlike users on every kind of link."""
    rng = np.random.default_rng(1)

    def link(kind: str) -> Link:
        epsilon = 10 ** rng.uniform(-3, -0.4)
        if kind == "gemodel":
            others = ([0.1, 0.5, 0.9], [0.5, 1], [0, 0.001, 0.02])
            return Link.from_gemodel(Chain(epsilon / 4, *(float(rng.choice(x)) for x in others)))
        return Link(
            epsilon, float(rng.choice([1, 1.1, 1.5, 2, 4, 20])) if kind == "burst" else None
        )

    for _ in range(RANDOM_CURVES):
        K, q = int(rng.choice([1, 2, 4, 8, 16, 32, 64])), int(rng.choice([2, 2, 2, 3, 4, 16, 256]))
        kind, links = rng.choice(["independent", "burst", "gemodel"]), rng.choice([1, 1, 2, 3, 8])
        counts = np.ceil(10 ** rng.uniform(0, rng.choice([1, 2, 6]), links) / links)
        users = Users(tuple(Group(link(kind), int(count)) for count in counts))
        coverage = float(rng.choice([1, 1, 1, 0.5, 0.9, 0.99]))
        curve = Curve(UniformCode(K, q, bool(rng.integers(2))), users, coverage)
        yield curve.interleaved(1 if kind == "independent" else int(rng.choice([1, 1, 1, 4])))


def with_and_without(curve: Curve) -> Iterator[tuple[ProvenBound, Floats, Floats]]:
    """Each bound that applies, and its side of the bracket with it and without it."""
    logs = sweep(curve, curve.last_N)
    open_at = curve.K + np.flatnonzero((logs.upper > -25) & (logs.lower < -1e-12))
    if not len(open_at) or (not curve.may_fail and is_exact(curve.users.independent, curve.L)):
        return
    known = marginals(curve, range(open_at[0], open_at[-1] + 1))
    cases = (
        (Coverage(known, curve.may_fail),) if curve.may_fail else (Pairs(known), Codewords(known))
    )

    def lower(values: list[Floats]) -> Floats:
        return np.maximum.accumulate(np.max([np.full(len(known.N), -np.inf), *values], axis=0))

    def upper(values: list[Floats]) -> Floats:
        return np.minimum.accumulate(np.min([np.zeros(len(known.N)), *values], axis=0)[::-1])[::-1]

    for best, values in (lower, evaluate("lower", *cases)), (upper, evaluate("upper", *cases)):
        for bound in values:
            others = [value for other, value in values.items() if other != bound]
            yield bound, best(list(values.values())), best(others)


def contributions() -> None:
    gains: dict[ProvenBound, list[float]] = {bound: [] for bound in BOUNDS}
    for curve in random_curves():
        for bound, tight, loose in with_and_without(curve):
            gain = np.abs(np.expm1(tight) - np.expm1(loose))
            scale = np.minimum(np.exp(tight), -np.expm1(tight))
            gains[bound].append(gain.max(initial=0, where=gain > BEYOND_ROUNDING * scale + 1e-14))
    rows = [("Bound", "Side", "Curves it applies to", "Curves it tightens", "Largest gain in P")]
    for bound, gain_by_curve in gains.items():
        counts = f"{len(gain_by_curve):,}", f"{np.count_nonzero(gain_by_curve):,}"
        name = f"`{bound.function.__name__}`"
        rows.append((name, bound.side, *counts, f"{max(gain_by_curve):.2g}"))
    show(f"What each bound adds to all the others, on {RANDOM_CURVES:,} random curves", rows)


if __name__ == "__main__":
    widths()
    errors()
    plans()
    contributions()
