"""Draw and mask a batch of coding matrices, `matrices[trial, tile, k, place]`.

Over GF(2) a place is a word of 64 packets, and a tile has eight. Otherwise it is one packet, and a
tile has 32. Each tile has a stream, so a wider try repeats a narrower one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..batch import Trials
from ..draw.streams import Stream, draw, draw_below, open_stream
from ..simd.jit import few, inlined, kernel
from ..simd.lanes import Words, bit_length, splat
from ..simd.sizes import LANES, TILE
from ..simd.tiles import Tile, as_tile, load_tile, nonzero, spread
from ..simd.vectors import item, store, where_below

Matrices = NDArray[Any]

_FIRST_STREAM = 2**15
_ZERO, _ONE = np.uint64(0), np.uint64(1)


@kernel
def draw_bits(
    key: Words, trials: Trials, rows: Words, first_tile: int, density: Words | None
) -> None:
    """Over GF(2). With no `density`, the coefficients are uniform."""
    _, tiles, K, _ = rows.shape
    for b in range(len(trials)):
        for tile in range(first_tile, tiles):
            stream = open_stream(key, item(trials, b), _FIRST_STREAM + tile)
            for k in range(K):
                if density is None:
                    stream, bits = draw(stream)
                else:
                    stream, bits = draw_below(stream, density, 0, splat(-1))
                store(rows, ((b * tiles + tile) * K + k) * LANES, bits)


@inlined
def _draw_between(
    stream: Stream, entries: Matrices, wanted: Tile, least: int, most: int
) -> tuple[Stream, Tile]:
    """Uniform elements in the wanted places, and zeros elsewhere. A misfit is drawn again."""
    mask, elements = (1 << bit_length(most)) - 1, wanted & 0
    while True:
        stream, bits = draw(stream)
        drawn = as_tile(bits, entries) & mask
        misfits = where_below((drawn & 0) + (most - least), drawn - least)
        elements, wanted = elements | (drawn & wanted & ~misfits), wanted & misfits
        if not nonzero(wanted):
            return stream, elements


@kernel
def draw_elements(
    key: Words,
    trials: Trials,
    entries: Matrices,
    first_tile: int,
    density: Words | None,
    q: int,
    places: NDArray[np.uint32],
) -> None:
    """Over any other field. `places` is room for the non-zero places of sixteen rows."""
    _, tiles, K, _ = entries.shape
    for b in range(len(trials)):
        for tile in range(first_tile, tiles):
            stream = open_stream(key, item(trials, b), _FIRST_STREAM + tile)
            for k in range(K):
                if density is None:
                    wanted, least = spread(~_ZERO, entries), 0
                else:
                    if k & 15 == 0:
                        stream, bits = draw_below(stream, density, 0, splat(-1))
                        store(places, 0, bits)
                    wanted, least = spread(item(places, k & 15), entries), 1
                stream, elements = _draw_between(stream, entries, wanted, least, q - 1)
                store(entries, ((b * tiles + tile) * K + k) * TILE, elements)


@inlined
def _keep(matrices: Matrices, b: int, k: int, word: int, kept: np.uint64) -> None:
    """Make row k zero in the other packets of these 64."""
    _, tiles, K, places = matrices.shape
    if places == LANES:
        at = ((b * tiles + (word >> 3)) * K + k) * LANES + (word & 7)
        store(matrices, at, item(matrices, at) & kept)
        return
    for tile in range(2 * word, min(2 * word + 2, tiles)):
        few()
        at = ((b * tiles + tile) * K + k) * TILE
        store(matrices, at, load_tile(matrices, at) & spread(kept, matrices))
        kept >>= np.uint64(TILE)


@kernel
def erase(matrices: Matrices, trials: int, lost: Words, relay: int) -> None:
    """Make the packets zero that a relay loses, by `lost[trial, word, relay]`."""
    _, words, room = lost.shape
    for b in range(trials):
        for word in range(words):
            received = ~item(lost, (b * words + word) * room + relay)
            for k in range(matrices.shape[2]):
                _keep(matrices, b, k, word, received)


@kernel
def cut_stairs(matrices: Matrices, trials: int, steps: Words) -> None:
    """Make row k zero before step k, by `steps[trial, word]`, which has a bit for each packet."""
    words = steps.shape[1]
    for b in range(trials):
        rank = 0
        for word in range(words):
            ahead = item(steps, b * words + word)
            for k in range(rank, matrices.shape[2]):
                _keep(matrices, b, k, word, ahead | (_ZERO - ahead))
                rank, ahead = rank + (ahead != 0), ahead & (ahead - _ONE)
