"""Links as transfer matrices, and the law of (losses so far, state) that their powers give.

The law is carried forward a stride of packets at a time. A stride is a convolution, done as a
product of matrices, so BLAS does the work and no term is negative. See docs/proofs/links.md.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._model import Link
from ..binomial import Floats, Integers
from ..precision import NEGLIGIBLE

_STRIDE = 24
_BLOCK = 8  # the counts of losses that one row of a product yields


def memory(link: Link) -> float:
    """Return λ = 1 − p − r, the share of its state that the link keeps from packet to packet."""
    return 0.0 if link.independent else 1 - link.chain.p - link.chain.r


def loses_just_when_bad(link: Link) -> bool:
    return (link.chain.loss_bad, link.chain.loss_good) == (1, 0)


def losses_attract(link: Link) -> bool:
    """Whether Harris's inequality holds for the link."""
    return link.independent or link.chain.p + link.chain.r <= 1


def next_loss(link: Link) -> tuple[float, float]:
    """The least and the greatest chance of losing a packet, whatever came before."""
    if link.independent:
        return link.epsilon, link.epsilon
    p, r, loss_bad, loss_good = link.chain
    chances = (1 - p) * loss_good + p * loss_bad, r * loss_good + (1 - r) * loss_bad
    return min(chances), min(max(chances), 1)


@dataclass(frozen=True)
class Transfer:
    """`[link, state, next state]`: a packet arrives, or is lost, and the state then moves."""

    start: Floats  # [link, state]
    arrives: Floats
    lost: Floats

    @classmethod
    def of(cls, links: Iterable[Link]) -> "Transfer":
        links = [Link(link.epsilon) if link.independent else link for link in links]
        p, r, loss_bad, loss_good = np.array([link.chain for link in links]).T
        moves = np.moveaxis(np.array([[1 - p, p], [r, 1 - r]]), -1, 0)
        loss = np.stack([loss_good, loss_bad], axis=1)[:, :, None]
        # Interleaving keeps the stationary state, but can leave a chain that never moves.
        start = np.array([link.chain_as_given[1::-1] for link in links])
        return cls(start / start.sum(axis=1, keepdims=True), (1 - loss) * moves, loss * moves)

    def rows(self, chosen: Integers) -> "Transfer":
        return Transfer(self.start[chosen], self.arrives[chosen], self.lost[chosen])

    def either_of_two(self) -> "Transfer":
        """Two users with the same link as one, who loses only what both lose. Its state is how
        many of their links are bad."""
        bad = np.eye(3)[[0, 1, 1, 2]]

        def paired(first: Floats, second: Floats) -> Floats:
            both = np.einsum("lab,lcd->lacbd", first, second).reshape(-1, 4, 4)
            return np.asarray(both[:, [0, 1, 3]] @ bad)

        start = (self.start[:, :, None] * self.start[:, None, :]).reshape(-1, 4) @ bad
        arrives = paired(self.arrives, self.arrives + self.lost) + paired(self.lost, self.arrives)
        return Transfer(start, arrives, paired(self.lost, self.lost))


class Lost(NamedTuple):
    """`mass[link, i, state]` lies on `least` + i lost packets."""

    least: int
    mass: Floats

    def between(self, start: int, stop: int) -> Floats:
        """The mass on `start` … `stop` − 1 losses."""
        count, width, states = self.mass.shape
        first, last = (min(max(end - self.least, 0), width) for end in (start, stop))
        at, mass = max(self.least - start, 0), np.zeros((count, stop - start, states))
        mass[:, at : at + last - first] = self.mass[:, first:last]
        return mass

    def windows(self, reach: int) -> Floats:
        """`[link, block, i, state]`: what can arrive in each block by `reach` losses or fewer."""
        blocks = (self.mass.shape[1] + reach) // _BLOCK + 1
        padded = self.between(self.least - reach, self.least + blocks * _BLOCK)
        (count, _, states), (by_link, by_loss, by_state) = padded.shape, padded.strides
        steps = by_link, _BLOCK * by_loss, by_loss, by_state
        return np.ndarray((count, blocks, reach + _BLOCK, states), float, padded, strides=steps)

    def spread(self, weight: Callable[[Integers, Integers], Floats], most: int) -> "Lost":
        """The mass on b losses goes to b + s with `weight(s, b)`, for each s up to `most`."""
        windows = self.windows(most)
        count, blocks, span, states = windows.shape
        block, i, s = np.ogrid[:blocks, :_BLOCK, : most + 1]
        band = np.zeros((blocks, _BLOCK, span))
        band[block, i, most + i - s] = weight(s, (self.least + block * _BLOCK + i - s).clip(0))
        return Lost(self.least, (band @ windows).reshape(count, -1, states))


class Strides:
    """Drops masses under `negligible` at the high end, and under NEGLIGIBLE at the low."""

    def __init__(self, links: Transfer, negligible: float = NEGLIGIBLE) -> None:
        count, states = links.start.shape
        # [packets, link, losses among those packets, state, next state]
        laws = np.zeros((_STRIDE + 1, count, _STRIDE + 1, states, states))
        laws[0, :, 0] = np.eye(states)
        for sent in range(1, _STRIDE + 1):
            before = laws[sent - 1, :, :sent].reshape(count, -1, states)
            laws[sent, :, :sent] = (before @ links.arrives).reshape(count, sent, states, states)
            laws[sent, :, 1 : sent + 1] += (before @ links.lost).reshape(
                count, sent, states, states
            )
        self._start, self._laws, self._negligible = links.start, laws, negligible

        stride = np.zeros((count, _STRIDE + _BLOCK, states, _BLOCK, states))
        for i in range(_BLOCK):
            stride[:, i : i + _STRIDE + 1, :, i] = laws[-1, :, ::-1]
        self._stride = _flushed(stride).reshape(count, -1, _BLOCK * states)

    def after(self, packets: int) -> Lost:
        strides, rest = divmod(packets, _STRIDE)
        lost = Lost(0, np.einsum("ls,list->lit", self._start, self._laws[rest, :, : rest + 1]))
        for _ in range(strides):
            lost = self._advance(lost)
        return lost

    def against_overhead(self, lost: Lost, columns: int) -> Floats:
        """Return `[side, link, r]`: after r further packets, the mass on fewer than r losses, on
        just r, and on more. If `lost` follows the first K packets, r losses leave just K."""
        edges, below, above = self._edges(lost, columns)
        count, strides, span = edges.shape
        # A path ends below r if it starts with fewer losses than one like it that ends on r.
        fewer = np.kron(np.tri(_STRIDE, k=-1).T, np.eye(span // _STRIDE))
        starts = edges.reshape(-1, span) @ np.array([fewer, np.eye(span), fewer.T])
        sides = starts.reshape(3, count, strides, span) @ self._onto_diagonal
        sides[0] += below.cumsum(axis=1)[:, :, None]
        sides[2] += above[:, :, None]
        return np.asarray(sides.reshape(3, count, -1)[:, :, :columns])

    def on_overhead(self, lost: Lost, columns: int) -> Floats:
        """Return the middle side of `against_overhead` alone."""
        edges = self._edges(lost, columns)[0]
        return np.asarray((edges @ self._onto_diagonal).reshape(len(edges), -1)[:, :columns])

    def _edges(self, lost: Lost, columns: int) -> tuple[Floats, Floats, Floats]:
        """At the start r of each stride, return the mass on r + i losses as `[link, stride,
        (i, state)]`, and the mass that has just fallen below these or that lies above them."""
        count, states = self._start.shape
        starts = range(0, columns, _STRIDE)
        edges = np.zeros((count, len(starts), _STRIDE * states))
        below, above = np.zeros((2, count, len(starts)))
        for at, r in enumerate(starts):
            first, last = max(r - lost.least, 0), max(r + _STRIDE - lost.least, 0)
            below[:, at] = lost.mass[:, :first].sum(axis=(1, 2))
            edges[:, at] = lost.between(r, r + _STRIDE).reshape(count, -1)
            above[:, at] = lost.mass[:, last:].sum(axis=(1, 2))
            if first >= lost.mass.shape[1] or at == len(starts) - 1:
                break
            lost = self._advance(Lost(lost.least + first, lost.mass[:, first:]))
        return edges, below, above

    @cached_property
    def _onto_diagonal(self) -> Floats:
        """`[link, (i, state), n]`: the probability that n packets take i losses to just n."""
        *shape, states = self._laws.shape
        laws = (self._laws.reshape(-1, states) @ np.ones(states)).reshape(shape)
        # A negative count indexes from the end, where n packets have no mass either.
        i, n = np.ogrid[:_STRIDE, :_STRIDE]
        return np.asarray(laws[n, :, n - i].transpose(2, 0, 3, 1).reshape(shape[1], -1, _STRIDE))

    def _advance(self, lost: Lost) -> Lost:
        windows = np.ascontiguousarray(lost.windows(_STRIDE))
        count, blocks, _, states = windows.shape
        mass = (windows.reshape(count, blocks, -1) @ self._stride).reshape(count, -1, states)
        largest = _flushed(mass).max(axis=0).ravel()
        start = int(np.argmax(largest > NEGLIGIBLE)) // states
        stop = int(np.flatnonzero(largest > self._negligible).max(initial=-1)) // states + 1
        return Lost(lost.least + start, mass[:, start:stop])


def _flushed(mass: Floats) -> Floats:
    """Spares the processor subnormal numbers, which are slow."""
    mass[mass < NEGLIGIBLE**2] = 0
    return mass
