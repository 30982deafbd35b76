"""The sizes by which random numbers are laid out. Changing one changes the counts."""

LANES = 8  # 64-bit words in a vector
BLOCK = 64 * LANES  # trials that are drawn together, a bit for each
TILE = 32  # packets whose coefficients are drawn together, over a field other than GF(2)
CROWD = 10_000  # users whose losses come from one stream

# More packets than any trial sends.
NEVER = 2**15 - 1


def pieces(total: int, size: int) -> int:
    """How many of this size it takes to hold the total."""
    return -(-total // size)
