"""What a message of many generations costs beside one generation, and how tight its plan is."""

import numpy as np

from rlnc_multicast._model import (
    MDS,
    NON_SYSTEMATIC,
    SYSTEMATIC,
    Chain,
    Curve,
    Link,
    Relays,
    Users,
    named_code,
)
from rlnc_multicast._plans.search import first_N
from rlnc_multicast._theory.answers.analysis import analyse

from .measure import best_time, show, time_text

TARGET, MANY = 0.99, 10**9


def cases() -> dict[str, Curve]:
    plain, bursty = Users.alike(Link(0.1), 1000), Users.alike(Link(0.1, 4.0), 1000)
    hidden = Users.alike(Link.from_gemodel(Chain(0.01, 0.1, 0.7, 0.01)), 1000)
    table = Users.of_links(Link(float(rate), 4.0) for rate in np.linspace(0.01, 0.1, 1000))
    relays = Relays(4, Link(0.05))
    return {
        "mds": Curve(named_code(MDS, None, 1000), plain),
        "mds, burst 4": Curve(named_code(MDS, None, 1000), bursty),
        "mds, burst 4, coverage 95%": Curve(named_code(MDS, None, 1000), bursty, 0.95),
        "mds, gemodel": Curve(named_code(MDS, None, 1000), hidden),
        "mds, 1,000 loss rates, burst 4": Curve(named_code(MDS, None, 1000), table),
        "GF(2), K=32": Curve(named_code(NON_SYSTEMATIC, 2, 32), plain),
        "GF(2) systematic, K=128": Curve(named_code(SYSTEMATIC, 2, 128), plain),
        "GF(2), K=32, burst 4": Curve(named_code(NON_SYSTEMATIC, 2, 32), bursty),
        "GF(2), K=32, coverage 95%": Curve(named_code(NON_SYSTEMATIC, 2, 32), plain, 0.95),
        "GF(2), K=32, four relays": Curve(named_code(NON_SYSTEMATIC, 2, 32), plain, relays=relays),
        "GF(2), K=32, four relays, coverage 95%": Curve(
            named_code(NON_SYSTEMATIC, 2, 32), plain, 0.95, relays=relays
        ),
        "GF(256), burst 4": Curve(named_code(SYSTEMATIC, 256, 1000), bursty),
        "GF(256), burst 4, coverage 95%": Curve(named_code(SYSTEMATIC, 256, 1000), bursty, 0.95),
        "GF(256), burst 4, interleave 8": Curve(
            named_code(SYSTEMATIC, 256, 1000), bursty
        ).interleaved(8),
        "GF(256), 1,000 loss rates, burst 4": Curve(named_code(SYSTEMATIC, 256, 1000), table),
    }


def timed(curve: Curve, generations: int) -> tuple[float, str]:
    seconds, first = best_time(lambda: first_N(analyse(curve, generations), TARGET), repeats=3)
    return seconds, f"{first.N_at_least} to {first.N}"


def main() -> None:
    rows = [("Curve", "N for one", "Time", "N for 10⁹", "Time", "Ratio")]
    for name, curve in cases().items():
        (one, one_N), (many, many_N) = timed(curve, 1), timed(curve, MANY)
        rows.append((name, one_N, time_text(one), many_N, time_text(many), f"{many / one:.1f}×"))
    show("Messages: L = 1,000, ε = 0.1 and K = 1,000 unless stated", rows)


if __name__ == "__main__":
    main()
