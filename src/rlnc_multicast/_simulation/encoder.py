"""G for a batch of trials that each have streams of their own.

The kernels keep G transposed and cut into tiles, as `matrices[trial, tile, k, place]`. Over GF(2) a
place is a word of 64 packets, and a tile has eight. Otherwise it is one packet, and a tile has 32.
Each tile has a stream, so a wider try repeats a narrower one.

A recoding relay keeps the innovative packets that it receives, and sends uniform combinations of
them. Written in terms of those packets, which changes no rank further on, what it sends is a
uniform matrix under a staircase. The steps are the pivots of what it received.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model import Curve
from .batch import Batch, Trials
from .channel import RelayLosses
from .jit import few, inlined, kernel
from .sizes import BLOCK, LANES, TILE, pieces
from .source import Drawn, given_rows, sent_uncoded
from .streams import Stream, digits_of, draw, draw_below, open_stream, part_key
from .vectors import (
    Tile,
    Words,
    as_tile,
    bit_length,
    item,
    load_tile,
    nonzero,
    splat,
    spread,
    store,
    where_below,
)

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


def _lay_out(rows: NDArray[Any], matrices: Matrices) -> None:
    """Write `rows[trial, packet, k]` into the tiles, as far as they go, and zeros after them."""
    columns, places = rows.transpose(0, 2, 1), matrices
    if matrices.dtype == np.uint64:
        columns = np.packbits(np.ascontiguousarray(columns), axis=2, bitorder="little")
        places = matrices.view(np.uint8)
    places.fill(0)
    size = places.shape[3]
    for tile in range(min(places.shape[1], pieces(columns.shape[2], size))):
        part = columns[:, :, tile * size : (tile + 1) * size]
        places[:, tile, :, : part.shape[2]] = part


class Encoder:
    """Fills `matrices` with the source's code, and then with what each recoding relay sends."""

    def __init__(
        self, curve: Curve, key: Words, batch: Batch, matrices: Matrices, relays: RelayLosses | None
    ):
        self.code, self.q = curve.code, curve.field_size
        self.key, self.batch, self.matrices = key, batch, matrices
        self.recoders = relays if relays and relays.recode else None
        self.density = None if self.code.density is None else digits_of(self.code.density)
        self.per_tile = BLOCK if self.q == 2 else TILE
        self.reduced, self.filled = sent_uncoded(curve) > 0, False

    def draw(self, trials: Trials, reduce: Callable[[int], None], drawn: Drawn | None) -> None:
        """Leave in `matrices` what the last hop carries, reduced. `reduce` sets the pivots."""
        if self.code.matrix and not self.recoders:
            if self.filled:  # every trial has the same
                return
            self.filled, trials = True, np.arange(len(self.matrices))
        count = len(trials)
        if drawn:
            packets = self.matrices.shape[1] * self.per_tile
            _lay_out(drawn.rows[trials - drawn.first_trial, :packets], self.matrices[:count])
        else:
            self._draw_source(trials)
        if self.recoders:
            for relay in range(self.recoders.count):
                erase(self.matrices, count, self.recoders.lost, relay)
                reduce(count)
                self._random(part_key(self.key, f"relay {relay}"), trials, 0, None)
                cut_stairs(self.matrices, count, self.batch.pivots)
        if not self.reduced:
            reduce(count)

    def _draw_source(self, trials: Trials) -> None:
        code = self.code
        if not code.matrix:
            self._random(self.key, trials, code.K * code.systematic // self.per_tile, self.density)
        if code.matrix or self.recoders:  # users never read the pivots of a systematic code
            given, random = self._given
            start = self.matrices[: len(trials), : given.shape[1]]
            start &= random
            start |= given

    def _random(self, key: Words, trials: Trials, first_tile: int, density: Words | None) -> None:
        if self.q == 2:
            draw_bits(key, trials, self.matrices, first_tile, density)
        else:
            places = np.zeros(16, np.uint32)
            draw_elements(key, trials, self.matrices, first_tile, density, self.q, places)

    @cached_property
    def _given(self) -> tuple[Matrices, Matrices]:
        """The tiles with given rows, and a mask of their random places. Zeros end a fixed code."""
        rows, (_, tiles, K, places) = given_rows(self.code), self.matrices.shape
        if not self.code.matrix:
            tiles = pieces(len(rows), self.per_tile)
        mask = np.zeros((1, tiles * self.per_tile, 1), np.uint16)
        mask[0, len(rows) :] = 0 if self.code.matrix else 2**16 - 1
        given, random = (np.empty((1, tiles, n, places), self.matrices.dtype) for n in (K, 1))
        _lay_out(rows[None, : tiles * self.per_tile], given)
        _lay_out(mask, random)
        return given, random
