"""An ideal code: a user decodes with the K-th packet that it receives."""

from ..batch import Batch, record
from ..simd.jit import kernel
from ..simd.lanes import Words, count_each, load, signed, splat
from ..simd.sizes import LANES, NEVER
from ..simd.vectors import item, store, where_below


@kernel
def recover(batch: Batch, trials: int, first_user: int, users: int, K: int, needs: Words) -> None:
    """Record what each user of the crowd needs, eight at a time. `needs` is scratch space."""
    _, words, room = batch.lost.shape
    for b in range(trials):
        for group in range(0, users, LANES):
            # The word that holds the K-th packet, and then the half of it, and so on.
            missing, before, found, within = splat(K), splat(0), splat(0), splat(0)
            for word in range(words):
                received = ~load(batch.lost, (b * words + word) * room + group)
                within = (within & found) | (received & ~found)
                found = found | ~where_below(count_each(received), missing)
                missing = missing - (count_each(received) & ~found)
                before = before + (~found & 64)
            for level in range(6):
                half = 32 >> level
                low = count_each(within & ((1 << half) - 1))
                beyond = where_below(low, missing)
                missing, before = missing - (low & beyond), before + (beyond & half)
                within = within >> (beyond & half)
            store(needs, 0, (before + 1) | (~found & NEVER))
            for lane in range(min(LANES, users - group)):
                record(batch, b, first_user + group + lane, signed(item(needs, lane)))
