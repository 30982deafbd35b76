"""Curves keep the counts that the releases gave. `make same-counts` rests on these tests."""

import csv
from itertools import product
from pathlib import Path

import pytest

from rlnc_multicast._model import (
    FIXED,
    MDS,
    NON_SYSTEMATIC,
    RECODE,
    SYSTEMATIC,
    Chain,
    Link,
    Relays,
)
from rlnc_multicast._simulation.methods import kernel_name
from rlnc_multicast._simulation.trials import run_trials
from tests.curves import curve_of
from tests.oracles.reference import fixed_code

MIXED = (Link(0.05), Link(0.2, burst=5.0), Chain(0.02, 0.2, 0.7, 0.01))
FORWARDERS, RECODERS = Relays(9, Link(0.01, burst=3.0)), Relays(2, Link(0.05), RECODE)

# A curve, then the length of its `waiting`, the sum, and the sum of squares.
VERSION_1_0 = [
    ((NON_SYSTEMATIC, 2, 1, 1, 0.5), (22, 2087, 617647)),
    ((SYSTEMATIC, 2, 5, 10, 0.01), (9, 623, 111487)),
    ((NON_SYSTEMATIC, 2, 21, 3, (0.0, 1e-30, 0.3)), (24, 7707, 4308833)),
    ((SYSTEMATIC, 2, 7, 2, 0.98), (257, 179589, 125496905)),
    ((NON_SYSTEMATIC, 2, 65, 210, 0.1), (33, 14396, 9453526)),
    ((SYSTEMATIC, 2, 256, 2, 0.45), (257, 155409, 104003735)),
    ((NON_SYSTEMATIC, 256, 20, 10, 0.1), (11, 3501, 2086993)),
    ((SYSTEMATIC, 256, 33, 9, 0.3), (36, 14878, 9568210)),
    ((NON_SYSTEMATIC, 4, 3, 2, 0.99), (257, 172933, 116666165)),
    ((SYSTEMATIC, 16, 2, 10000, 0.05), (6, 2521, 1598275)),
    ((NON_SYSTEMATIC, 256, 256, 2, 0.2), (102, 48505, 31858977)),
    ((SYSTEMATIC, 512, 64, 3, 0.1), (18, 6608, 3970556)),
    ((NON_SYSTEMATIC, 3, 30, 4, 0.2), (23, 8371, 5123611)),
    ((SYSTEMATIC, 9, 5, 3, (0.1, 0.6, 0.2)), (25, 5548, 2685876)),
]
VERSION_1_1 = [
    ((NON_SYSTEMATIC, 2, 6, 4, 0.2, 3), (32, 5377, 2524847)),
    ((SYSTEMATIC, 2, 5, 3, MIXED), (35, 2446, 550210)),
    ((NON_SYSTEMATIC, 2, 100, 20, 0.1, 4), (79, 23986, 14605350)),
    ((SYSTEMATIC, 2, 130, 3, MIXED), (91, 25114, 13255252)),
    ((SYSTEMATIC, 2, 7, 2, 0.98), (1207, 362144, 210027524)),
    ((NON_SYSTEMATIC, 2, 300, 5, 0.1), (61, 29800, 19599944)),
    ((SYSTEMATIC, 2, 1024, 3, 0.05), (87, 43654, 28817160)),
    ((NON_SYSTEMATIC, 2, 20, 50, 0.1, None, 0.9), (15, 4865, 3065065)),
    ((SYSTEMATIC, 2, 8, 20_000, 0.05), (23, 8326, 5246592)),
    ((SYSTEMATIC, 2, 300, 3, MIXED), (172, 54980, 31276908)),
    ((NON_SYSTEMATIC, 2, 12, 40, 0.2, 3, 0.8), (14, 5782, 3584802)),
    ((NON_SYSTEMATIC, 4, 3, 2, 0.99), (1157, 303670, 162078446)),
    ((SYSTEMATIC, 256, 300, 2, 0.1), (54, 25664, 16557458)),
    ((SYSTEMATIC, 16, 10, 30, 0.2, None, 0.9), (7, 3368, 2169724)),
    ((NON_SYSTEMATIC, 256, 20, 10, 0.1, 4), (38, 7469, 3739473)),
    ((SYSTEMATIC, 4, 9, 3, MIXED, None, 0.6), (13, 402, 52282)),
    ((NON_SYSTEMATIC, 65536, 10, 4, 0.2), (10, 3116, 1749912)),
    ((SYSTEMATIC, 512, 10, 4, 0.2, 3), (29, 4766, 2223710)),
    ((NON_SYSTEMATIC, 65521, 10, 4, 0.2), (13, 3000, 1664758)),
    ((NON_SYSTEMATIC, 3, 10, 4, 0.2, 3), (30, 5756, 2746728)),
    ((SYSTEMATIC, 9, 10, 3, MIXED), (33, 2797, 816871)),
    ((MDS, None, 20, 100, 0.1), (11, 4984, 3195632)),
    ((MDS, None, 500, 30, 0.3, None, 0.9), (254, 164518, 113665844)),
    ((MDS, None, 20, 3, MIXED), (40, 4905, 1673379)),
    ((MDS, None, 16, 1, 0.999), (16385, 10273337, 6649768935)),
    ((SYSTEMATIC, 2, 4, 2, (0.1, 1.0)), (16385, 11469500, 8028650000)),
    ((SYSTEMATIC, 59049, 10, 4, 0.2), (13, 3060, 1717800)),
    ((NON_SYSTEMATIC, 2, 128, 50, 0.1), (37, 18935, 12535783)),
]
VERSION_1_2 = [  # with the curve's further fields in the middle
    ((NON_SYSTEMATIC, 2, 20, 3, 0.1), {"density": 0.2}, (35, 5294, 2670378)),
    ((SYSTEMATIC, 2, 40, 3, MIXED), {"density": 0.3, "relays": RECODERS}, (59, 14565, 8026041)),
    ((SYSTEMATIC, 2, 41, 3, MIXED), {"density": 0.3, "relays": RECODERS}, (71, 15252, 8448158)),
    ((SYSTEMATIC, 2, 12, 40, 0.05), {"relays": FORWARDERS}, (33, 5464, 2876978)),
    ((SYSTEMATIC, 2, 12, 40, 0.05, None, 0.9), {"relays": FORWARDERS}, (21, 3626, 1741076)),
    ((FIXED, 2, 21, 2, 0.1), {"matrix": fixed_code("lorawan_21.csv")}, (17, 5149, 2515125)),
    (
        (FIXED, 16, 20, 2, 0.02),
        {"matrix": fixed_code("xor_5x4.csv"), "relays": RECODERS},
        (10, 2589, 1367165),
    ),
    ((SYSTEMATIC, 256, 32, 20, 0.05), {"density": 0.25}, (46, 10078, 5879494)),
    ((NON_SYSTEMATIC, 256, 16, 10, 0.1), {"relays": FORWARDERS}, (33, 4526, 2219042)),
    (
        (NON_SYSTEMATIC, 65536, 10, 4, 0.2),
        {"density": 0.5, "relays": RECODERS},
        (10, 3304, 1875552),
    ),
    ((NON_SYSTEMATIC, 3, 10, 4, 0.2), {"density": 0.5, "relays": RECODERS}, (15, 5806, 3461912)),
    ((SYSTEMATIC, 9, 10, 4, 0.2), {"density": 0.5, "relays": FORWARDERS}, (30, 5387, 2844925)),
    ((MDS, None, 16, 10, 0.1), {"relays": RECODERS}, (9, 3327, 1981261)),
    ((MDS, None, 16, 10, 0.1), {"relays": FORWARDERS}, (25, 4464, 2277042)),
    ((SYSTEMATIC, 2, 16, 10, Link(0.1, burst=6.0, interleave=8)), {}, (21, 5215, 2992107)),
    ((MDS, None, 16, 10, Link(0.1, burst=6.0, interleave=3)), {}, (22, 4808, 2510230)),
]
with (Path(__file__).parents[1] / "data/released_counts.csv").open(encoding="utf-8") as file:
    VERSION_1_0_IN_FULL = list(csv.DictReader(file))


def summary(curve, last_overhead=None, **more):
    waiting = run_trials(curve_of(*curve, **more), 2018, range(400, 1100)).waiting
    waiting = waiting[: last_overhead and last_overhead + 1]
    return len(waiting), sum(waiting), sum(n * n for n in waiting)


@pytest.mark.slow
@pytest.mark.parametrize(("curve", "released"), VERSION_1_0)
def test_counts_are_those_of_the_first_release(curve, released):
    assert summary(curve, last_overhead=256) == released  # where that version stopped


@pytest.mark.slow
@pytest.mark.parametrize("row", VERSION_1_0_IN_FULL)
def test_later_trials_are_too(row):
    epsilons = row["epsilons"].split() * int(row["repeats"])
    curve = curve_of(row["code"], int(row["q"]), int(row["K"]), len(epsilons), epsilons)
    counts = run_trials(curve, 2018, range(100_000, 100_000 + int(row["trials"])))
    assert counts.waiting == tuple(map(int, row["waiting"].split()))


@pytest.mark.slow
@pytest.mark.parametrize(("curve", "released"), VERSION_1_1)
def test_counts_are_those_of_the_second_release(curve, released):
    assert summary(curve) == released


@pytest.mark.slow
@pytest.mark.parametrize(("curve", "more", "released"), VERSION_1_2)
def test_counts_are_those_of_the_third_release(curve, more, released):
    assert summary(curve, **more) == released


def test_those_curves_reach_every_kernel_that_a_released_curve_can():
    fields = [(SYSTEMATIC, q) for q in (2, 3, 4, 9, 256, 257, 512, 59049, 65521, 65536)]
    rest = (1, 20, 64, 256, 2000), (1, 100, 10_000), (0.01, 0.5), (None, 4), (1, 0.9)
    grid = product([*fields, (MDS, None)], *rest)
    reachable = {kernel_name(curve_of(*code, *others)) for code, *others in grid}
    assert reachable <= {kernel_name(curve_of(*curve)) for curve, _ in VERSION_1_1}
