"""Curves that version 1.0.0 could simulate keep the counts that it gave."""

import pytest

from rlnc_multicast._model import NON_SYSTEMATIC, SYSTEMATIC
from rlnc_multicast._simulation.trials import run_trials
from tests.curves import curve_of


@pytest.mark.slow
@pytest.mark.parametrize(
    ("curve", "released"),  # the length of its `waiting`, the sum, and the sum of squares
    [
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
    ],
)
def test_counts_are_those_of_the_first_release(curve, released):
    # That version stopped at an overhead of 256.
    waiting = run_trials(curve_of(*curve), 2018, range(400, 1100)).waiting[:257]
    assert (len(waiting), sum(waiting), sum(n * n for n in waiting)) == released
