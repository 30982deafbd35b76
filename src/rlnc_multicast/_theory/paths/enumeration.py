"""The codewords of a fixed code: in a trellis, the lightest ones, and the minimal ones.

Nothing here depends on the links, so it is computed once for each code. Proofs:
docs/proofs/codes.md.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from ..._model import FixedCode
from ..binomial import Integers
from .finite_field import Elements, FiniteField, finite_field

Flags = NDArray[np.bool]

# Every pattern of losses is listed for this many packets.
LONGEST_EXACT = 20
# The branches of all of a code's trellises together. They take about half a second to follow.
MOST_BRANCHES = 2**25
# A section of a trellis takes as long as this many branches, however small it is.
_BRANCHES_PER_SECTION = 2000
_MOST_ELIMINATION = 3e8  # products in a field other than GF(2), which is ten times as quick
_MOST_LISTED_SYMBOLS = 4_000_000


@dataclass(frozen=True)
class Trellis:
    """The codewords of the first N packets as paths. A state is the coefficients of the generators
    that have started and not ended."""

    field: FiniteField
    generators: Elements  # [generator, packet]
    starts: Integers  # distinct, and rising
    ends: Integers  # distinct, or else N for all: the states are then the messages

    @property
    def N(self) -> int:
        return int(self.generators.shape[1])

    @property
    def valid(self) -> range:
        """The numbers of packets after which the paths are all the codewords."""
        return range(self.starts[-1] + 1 if self.ends[0] == self.N else self.N, self.N + 1)

    @cached_property
    def branches(self) -> Integers:
        """For each section, with its fixed cost. Counts far past the limit are capped."""
        packets = np.arange(self.N)
        active = self.starts.searchsorted(packets, "right") - np.sort(self.ends).searchsorted(
            packets
        )
        exponent = (active * np.log2(self.field.q)).clip(max=40)
        return np.asarray(np.exp2(exponent).round() + _BRANCHES_PER_SECTION, np.int64)

    @cached_property
    def sections(self) -> list[tuple[bool, Flags, int]]:
        """For each packet: whether a generator starts, as the state's leading digit; on which
        branches the packet is not zero; and the place value of the digit that ends, or else 0."""
        starting = {int(start): row for row, start in enumerate(self.starts)}
        ending = {int(end): row for row, end in enumerate(self.ends)}
        active, sections = list[int](), []
        for packet in range(self.N):
            active += [starting[packet]] if packet in starting else []
            symbols, place = np.zeros(1, np.uint16), 0
            for multiples in self.field.multiples(self.generators[active, packet]).T:
                symbols = self.field.add(multiples[:, None], symbols).ravel()
            if packet in ending:
                place = self.field.q ** active.index(ending[packet])
                active.remove(ending[packet])
            sections.append((packet in starting, symbols != 0, place))
        return sections


@dataclass(frozen=True)
class Codewords:
    """A code of rank K, by its basis in reduced echelon form."""

    code: FixedCode
    basis: Elements  # [codeword, packet]
    pivots: Integers  # the innovative packets, each of which raises the rank of the rows

    @property
    def field(self) -> FiniteField:
        return finite_field(self.code.q)

    @cached_property
    def uncoded(self) -> Flags:
        """`[packet]`: whether it is the first that carries some source packet alone."""
        rows = self.code.matrix.rows
        alone = np.flatnonzero(np.count_nonzero(rows, axis=1) == 1)
        first = np.unique(rows[alone].argmax(axis=1), return_index=True)[1]
        return np.isin(np.arange(len(rows)), alone[first])

    @cached_property
    def trellises(self) -> list[Trellis]:
        """For rising N, as far as `MOST_BRANCHES` allows."""
        K, length, first = self.code.K, self.code.length, int(self.pivots[-1]) + 1
        reach = min(length, MOST_BRANCHES // (self.code.q**K + _BRANCHES_PER_SECTION))
        if reach >= min(length, max(first, 3 * K)):  # one pass over the messages serves every N
            return [Trellis(self.field, self.basis[:, :reach], self.pivots, np.full(K, reach))]
        trellises, branches = [], 0
        for N in range(first, length + 1):
            trellis = self._minimal_trellis(N)
            if (branches := branches + trellis.branches.sum()) > MOST_BRANCHES:
                break
            trellises.append(trellis)
        return trellises

    def _minimal_trellis(self, N: int) -> Trellis:
        """Shorten each generator by those that start later, until no two end together."""
        generators, ending = self.basis[:, :N].copy(), dict[int, Elements]()
        for row in generators[::-1]:
            while (end := int(row.nonzero()[0][-1])) in ending:
                row[:] = self.field.eliminate(row, row[end], ending[end], ending[end][end])
            ending[end] = row
        return Trellis(self.field, generators, self.pivots, np.array([*ending][::-1]))

    def lightest(self, N: int, count: int) -> Flags:
        """`[codeword, packet]`: the supports of least weight in the first N packets, among those
        that are listed."""
        supports, weights = self._listed
        return supports[np.argsort(weights[N - 1], kind="stable")[:count], :N]

    @cached_property
    def _listed(self) -> tuple[Flags, NDArray[np.uint16]]:
        """The supports of all combinations of up to t basis codewords, for the largest t that can
        be afforded, and `[N − 1, codeword]` their weights. These include every codeword of weight t
        or less."""
        (K, length), multiples = self.basis.shape, self.code.q - 1
        codewords, last, supports = self.basis, np.arange(K), [self.basis != 0]
        room = _MOST_LISTED_SYMBOLS // length - K
        while 0 < (count := int((K - 1 - last).sum()) * multiples) <= room:
            extended, added = np.nonzero(last[:, None] < np.arange(K))
            sums = self.field.add(codewords[extended], self.field.multiples(self.basis[added])[1:])
            codewords, last, room = (
                sums.reshape(count, length),
                np.tile(added, multiples),
                room - count,
            )
            supports.append(codewords != 0)
        listed = np.vstack(supports)
        return listed, listed.T.cumsum(axis=0, dtype=np.uint16)

    @cached_property
    def unrecoverable(self) -> NDArray[np.uint8] | None:
        """`[pattern]`: how many source packets elimination cannot recover, if bit i of the pattern
        says that packet i is lost. It covers the first `LONGEST_EXACT` packets, if they decode."""
        if self.pivots[-1] >= (n := min(self.code.length, LONGEST_EXACT)):
            return None
        bits = 1 << np.arange(n, dtype=np.uint32)
        unknown = np.zeros(2**n, np.uint32)  # a bit for each source packet
        supports = self._minimal(n) != 0
        unknown[supports[:, :n] @ bits] = supports[:, n:] @ bits[: self.code.K]
        for packet in range(n):
            halves = unknown.reshape(-1, 2, 2**packet)
            halves[:, 1] |= halves[:, 0]
        return np.bitwise_count(unknown)

    def _minimal(self, n: int) -> Elements:
        """The minimal codewords of the first n packets, each followed by its message. Each is zero
        at K − 1 independent rows of G, which are chosen in rising order."""
        K = self.code.K
        # [choice of rows, a basis of the codewords that are zero at those, symbol]
        bases = np.vstack([self.code.matrix.rows[:n], np.eye(K, dtype=np.uint16)]).T[None]
        last = np.array([-1])
        for left in range(K - 1, 0, -1):
            room = n - left + 1
            allowed = (np.arange(room) > last[:, None]) & bases[:, :, :room].any(axis=1)
            choice, last = np.nonzero(allowed)
            entries = bases[choice, :, last]
            pivot = entries.argmax(axis=1)[:, None]
            others = choice[:, None], np.arange(left) + (np.arange(left) >= pivot)
            bases = self.field.eliminate(
                bases[others],
                bases[*others, last[:, None]],
                bases[choice[:, None], pivot],
                entries.max(axis=1, keepdims=True),
            )
        return bases[:, 0]


@lru_cache(maxsize=4)
def codewords_of(code: FixedCode) -> Codewords | None:
    """None if the rank of G is below K, or if finding it would take more than a few seconds."""
    field, basis, pivots = finite_field(code.q), code.matrix.rows.T.copy(), list[int]()
    work = 0
    for packet, entries in enumerate(basis.T):
        rank = len(pivots)
        if not entries[rank:].any():
            continue
        chosen = rank + int(entries[rank:].argmax())
        basis[[rank, chosen]] = basis[[chosen, rank]]
        others = np.flatnonzero((entries != 0) & (np.arange(code.K) != rank))
        later = basis[:, packet:]
        later[others] = field.eliminate(later[others], entries[others], later[rank], entries[rank])
        pivots.append(packet)
        if rank + 1 == code.K:
            return Codewords(code, basis, np.array(pivots))
        work += len(others) * later.shape[1]
        if work > _MOST_ELIMINATION * (10 if code.q == 2 else 1):
            break
    return None
