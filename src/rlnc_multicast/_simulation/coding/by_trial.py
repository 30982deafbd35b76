"""G for a batch of trials that each have streams of their own.

A recoding relay keeps the packets that raise its rank, and sends uniform combinations of them.
Written in terms of those packets, which changes no rank further on, what it sends is a uniform
matrix under a staircase. The steps are the pivots of what it received.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..._model import Curve
from ..batch import Batch, Trials
from ..draw.streams import part_key
from ..draw.thresholds import digits_of
from ..simd.lanes import Words
from ..simd.sizes import BLOCK, TILE, pieces
from .matrices import Matrices, cut_stairs, draw_bits, draw_elements, erase
from .relays import RelayLosses
from .source import given_rows, sent_uncoded


class Coder:
    def __init__(
        self, curve: Curve, key: Words, batch: Batch, matrices: Matrices, relays: RelayLosses | None
    ):
        self.curve, self.key, self.batch, self.matrices = curve, key, batch, matrices
        self.recoders = relays if relays and relays.recode else None
        self.density = None if curve.density is None else digits_of(curve.density)
        self.per_tile = BLOCK if curve.q == 2 else TILE
        self.reduced, self.filled = sent_uncoded(curve) > 0, False

    def draw(self, trials: Trials, reduce: Callable[[int], None]) -> None:
        """Leave in `matrices` what the last hop carries, reduced. `reduce` sets the pivots."""
        if self.curve.matrix and not self.recoders:
            if not self.filled:  # once, since every trial has the same
                self.filled = True
                self._draw(np.arange(len(self.matrices)), reduce)
        else:
            self._draw(trials, reduce)

    def _draw(self, trials: Trials, reduce: Callable[[int], None]) -> None:
        curve, count = self.curve, len(trials)
        if not curve.matrix:
            first_tile = curve.K * curve.systematic // self.per_tile
            self._random(self.key, trials, first_tile, self.density)
        if curve.matrix or self.recoders:  # users never read the pivots of a systematic code
            given, random = self._given
            start = self.matrices[:count, : len(given)]
            start &= random
            start |= given
        if self.recoders:
            for relay in range(self.recoders.count):
                erase(self.matrices, count, self.recoders.lost, relay)
                reduce(count)
                self._random(part_key(self.key, f"relay {relay}"), trials, 0, None)
                cut_stairs(self.matrices, count, self.batch.pivots)
        if not self.reduced:
            reduce(count)

    def _random(self, key: Words, trials: Trials, first_tile: int, density: Words | None) -> None:
        if self.curve.q == 2:
            draw_bits(key, trials, self.matrices, first_tile, density)
        else:
            q, places = self.curve.field_size, np.zeros(16, np.uint32)
            draw_elements(key, trials, self.matrices, first_tile, density, q, places)

    @cached_property
    def _given(self) -> tuple[Matrices, Matrices]:
        """The tiles with given rows, and a mask of their random places. Zeros end a fixed code."""
        rows, tiles = given_rows(self.curve), self.matrices.shape[1]
        if not self.curve.matrix:
            tiles = pieces(len(rows), self.per_tile)
        padded = np.zeros((tiles * self.per_tile, self.curve.K), np.uint16)
        padded[: len(rows)] = rows[: len(padded)]
        random = np.zeros((len(padded), 1), np.uint16)
        random[len(rows) :] = 0 if self.curve.matrix else 2**16 - 1
        return self._as_tiles(padded), self._as_tiles(random)

    def _as_tiles(self, rows: NDArray[np.uint16]) -> Matrices:
        tiles = rows.reshape(-1, self.per_tile, rows.shape[1]).transpose(0, 2, 1)
        if self.curve.q == 2:
            return np.packbits(tiles, axis=2, bitorder="little").copy().view("<u8")
        return tiles.astype(self.matrices.dtype, order="C")
