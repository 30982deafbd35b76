"""The sizes by which trials are laid out."""

# Changing one of these changes the counts.
LANES = 8  # 64-bit words in a vector
BLOCK = 64 * LANES  # trials that are drawn together, a bit for each
TILE = 32  # packets whose coefficients are drawn together, over a field other than GF(2)
CROWD = 10_000  # users whose losses come from one stream

# The room for a batch: small trials stay in the processor's cache, and a block's stay together.
BATCH_BYTES, BLOCK_BYTES = 2**19, 2**25

# More packets than any trial sends.
NEVER = 2**15 - 1


def pieces(total: int, size: int) -> int:
    """How many of this size it takes to hold the total."""
    return -(-total // size)
