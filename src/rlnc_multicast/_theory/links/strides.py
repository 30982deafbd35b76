"""The law of (losses so far, state) on many links, carried forward a stride of packets at a time.

A stride is one product of matrices, so BLAS does the work, and no term is negative.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..binomial import Floats, Integers
from ..precision import NEGLIGIBLE
from .transfer import Transfer

STRIDE = 16


class Lost(NamedTuple):
    """`mass[link, block, (i, state)]` lies on (`first` + block) · STRIDE + i lost packets."""

    first: int
    mass: Floats

    def spread(self, weight: Callable[[Integers, Integers], Floats], most: int) -> "Lost":
        """The mass on b losses goes to b + s with `weight(s, b)`, for each s up to `most`."""
        count, blocks, size = self.mass.shape
        reach = 2 + most // STRIDE
        block, i, s = np.ogrid[:blocks, :STRIDE, : most + 1]
        band = np.zeros((blocks, reach * STRIDE, STRIDE))
        band[block, i + s, i] = weight(s, (self.first + block) * STRIDE + i)
        moved = band @ self.mass.reshape(count, blocks, STRIDE, size // STRIDE)
        mass = np.zeros((count, blocks + reach - 1, size))
        for offset, part in enumerate(np.moveaxis(moved.reshape(count, blocks, reach, size), 2, 0)):
            mass[:, offset : offset + blocks] += part
        return Lost(self.first, mass)


class Strides:
    def __init__(self, links: Transfer) -> None:
        count, states = links.start.shape
        # [packets, link, state, losses among those packets, next state]
        laws = np.zeros((STRIDE + 1, count, states, STRIDE + 1, states))
        laws[0, :, :, 0] = np.eye(states)
        for sent in range(STRIDE):
            before, shape = laws[sent].reshape(count, -1, states), laws.shape[1:]
            laws[sent + 1] = (before @ links.arrives).reshape(shape)
            laws[sent + 1, :, :, 1:] += (before @ links.lost).reshape(shape)[:, :, :-1]
        self._start, self._laws = links.start, _flushed(laws)
        # [link, (i, state), (i + losses, next state)], to this block and to the next.
        padded = np.pad(laws[-1], ((0, 0), (0, 0), (STRIDE - 1, STRIDE - 1), (0, 0)))
        rows = sliding_window_view(padded.reshape(count, states, -1), 2 * STRIDE * states, axis=2)
        self._stride = rows[:, :, ::-states].swapaxes(1, 2).reshape(count, STRIDE * states, -1)

    def after(self, packets: int) -> Lost:
        strides, rest = divmod(packets, STRIDE)
        mass = np.einsum("ls,lsit->lit", self._start, self._laws[rest, :, :, :STRIDE])
        lost = Lost(0, mass.reshape(len(mass), 1, -1))
        for _ in range(strides):
            lost = self._advance(lost)
        return lost

    def compared(self, lost: Lost, columns: int, *tests: np.ufunc) -> Floats:
        """`[test, link, r]`: after r further packets, the mass whose losses pass the test against
        r. If `lost` follows the first K packets, r losses leave just K."""
        count, states = self._start.shape
        later, losses, i = np.ogrid[:STRIDE, : STRIDE + 1, :STRIDE]
        passes = np.array([test(i + losses, later) for test in tests], float)
        laws = self._laws[:STRIDE].sum(axis=4).reshape(STRIDE, count * states, -1)
        within = (laws @ passes).reshape(-1, count, states, STRIDE).transpose(1, 3, 2, 0)
        within = within.reshape(count, STRIDE * states, -1)  # [link, (i, state), (test, later)]

        # Only the block at the edge needs the detail. The rest is below r or above it throughout.
        blocks = -(-columns // STRIDE)
        edge, outside = np.zeros((count, blocks, STRIDE * states)), np.zeros((count, blocks, 2))
        for block in range(blocks):
            cuts = [max(each - lost.first, 0) for each in (block, block + 1)]
            below, at, above = np.split(lost.mass, cuts, axis=1)
            edge[:, block] = at.sum(axis=1)
            outside[:, block] = np.transpose([part.sum(axis=(1, 2)) for part in (below, above)])
            if not (at.size or above.size):
                break
            lost = self._advance(Lost(max(lost.first, block), lost.mass[:, cuts[0] :]))
        outside[:, :, 0] = outside[:, :, 0].cumsum(axis=1)
        found = (edge @ within).reshape(count, blocks, len(tests), STRIDE)
        found += (outside @ np.transpose([test([-1, 1], 0) for test in tests]))[..., None]
        return np.moveaxis(found, 2, 0).reshape(len(tests), count, -1)[:, :, :columns]

    def _advance(self, lost: Lost) -> Lost:
        count, blocks, size = lost.mass.shape
        moved, mass = lost.mass @ self._stride, np.empty((count, blocks + 1, size))
        mass[:, :-1], mass[:, -1] = moved[:, :, :size], 0
        mass[:, 1:] += moved[:, :, size:]
        start, stop = 0, blocks + 1
        while start < stop and mass[:, start].max() < NEGLIGIBLE:
            start += 1
        while start < stop and mass[:, stop - 1].max() < NEGLIGIBLE:
            stop -= 1
        return Lost(lost.first + start, _flushed(mass[:, start:stop]))


def _flushed(mass: Floats) -> Floats:
    """Spares the processor subnormal numbers, which are slow."""
    mass[mass < NEGLIGIBLE**2] = 0
    return mass
