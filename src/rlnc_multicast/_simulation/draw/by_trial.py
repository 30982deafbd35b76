"""Draw trials one at a time, each from streams of its own.

Every 64 packets of every crowd of users have a stream, so a wider try repeats a narrower one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..batch import Trials
from ..simd.jit import inlined, kernel
from ..simd.lanes import Words, bit_length, splat
from ..simd.sizes import CROWD, LANES, TILE
from ..simd.tiles import as_tile
from ..simd.vectors import item, store
from .losses import lose_word
from .streams import Stream, draw, open_two
from .thresholds import Thresholds

_STREAMS_PER_CROWD = 2**16


@inlined
def _draw_row(
    stream: Stream, entries: NDArray[Any], at: int, q: int, candidates: NDArray[np.uint16] | None
) -> Stream:
    """A tile of uniform elements: by masking if q is a power of two, otherwise by rejection."""
    if candidates is None:
        stream, bits = draw(stream)
        store(entries, at, as_tile(bits, entries) & (q - 1))
        return stream
    mask, filled = (1 << bit_length(q - 1)) - 1, 0
    while filled < TILE:
        stream, bits = draw(stream)
        store(candidates, 0, as_tile(bits, candidates) & mask)
        for place in range(TILE):
            if filled < TILE:
                store(entries, at + filled, item(candidates, place))
                filled += item(candidates, place) < q
    return stream


@kernel
def draw_crowd(
    key: Words,
    trials: Trials,
    links: Thresholds,
    bad: Words | None,
    crowd: int,
    lost: Words,
    entries: NDArray[Any] | None,
    q: int,
    candidates: NDArray[np.uint16] | None,
    first_tile: int,
) -> None:
    """Fill `lost[trial, word, user]`, and after the first crowd's losses, the coding matrices.

    Those are `entries[trial, tile, k, packet]`. The tiles before `first_tile` are not needed.
    """
    _, words, room = lost.shape
    first_group = crowd * (CROWD // LANES)
    groups = min(room // LANES, len(links.first_row) - first_group)
    first_stream, following = crowd * _STREAMS_PER_CROWD, (splat(0), splat(0), splat(0), splat(0))
    for b in range(len(trials)):
        for word in range(words):
            stream = following
            if (b * words + word) & 1 == 0:
                this = item(trials, b), first_stream + word
                next_trial = item(trials, min(b + 1, len(trials) - 1)), first_stream
                then = (this[0], this[1] + 1) if word + 1 < words else next_trial
                stream, following = open_two(key, this, then)
            for group in range(groups):
                stream, losses = lose_word(stream, links, bad, first_group + group, word)
                store(lost, (b * words + word) * room + group * LANES, losses)
            if entries is not None and crowd == 0 and 2 * word + 1 >= first_tile:
                tiles, K = entries.shape[1], entries.shape[2]
                for row in range(2 * word * K, min(2 * word + 2, tiles) * K):
                    stream = _draw_row(stream, entries, (b * tiles * K + row) * TILE, q, candidates)
