"""What is dropped, and how rounding is kept on the safe side; see docs/proofs/precision.md."""

# By default, failure probabilities are followed down to this: under the gap between 1 and the
# float below it. A caller may ask for as little as 1e-28.
RESOLUTION = 1e-17
# Masses below this are dropped at any resolution. For one user they add up to under DROPPED.
NEGLIGIBLE, DROPPED = 1e-42, 1e-36
# The relative error of a few operations, of a sum of a few hundred terms, and of a binomial tail,
# each with room to spare. Where a difference or a large power would magnify one, a nudge of that
# size sends it to the safe side.
LAST_DIGITS, ROUNDING, TAIL_ROUNDING = 1e-15, 1e-13, 1e-11
# To limit memory, a table of links against N is computed in blocks of this many entries.
ENTRIES_PER_BLOCK = 1_000_000


def allowance(resolution: float, terms: int) -> float:
    """The error that each of this many terms may have."""
    return resolution / 100 / terms
