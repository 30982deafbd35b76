"""Elimination over GF(q), q > 2, in the parity-check view.

The K × N coding matrix is reduced once a trial, which writes every packet in terms of the first K
independent ones, the pivots. A user then only has to recover the few pivots that it lost.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .field import Field, Table
from .jit import inlined
from .lanes import LANES, Lanes, Words, aligned_zeros, load, lowest_set, splat, store

TILE = 32  # 16-bit elements in one vector
NEVER = 1 << 30

_ONE = np.uint64(1)
EVERY_ELEMENT = np.uint64(0x0001_0001_0001_0001)


class Matrix(NamedTuple):
    """A coding matrix and the scratch space to solve it."""

    entries: NDArray[np.uint16]  # [tile, k, packet within the tile]
    multiples: Words  # [c, bit]: c · x^bit, four times over; empty in odd characteristic
    pivots: Words  # a bit for each of up to 512 packets
    pivot_row: Table  # [packet]
    rows: Table  # rows yet to get a pivot, then a user's lost pivots
    factors: Table  # [k]
    basis: Table  # [lost pivot, lost pivot]: logarithms of a user's echelon form
    residue: Table


def empty_matrix(field: Field, K: int, last_N: int) -> Matrix:
    q, words = len(field.log), -(-last_N // 64)
    multiples = np.zeros((0, 8), np.uint64)
    if q % 2 == 0:
        degree = q.bit_length() - 1
        multiples = np.zeros((q, 8 if degree <= 8 else 16), np.uint64)
        multiples[:, :degree] = field.exp[field.log[:, None] + field.log[1 << np.arange(degree)]]
        multiples *= EVERY_ELEMENT
    shapes = (64 * words, K + 1, K, (K, K), K)
    return Matrix(
        aligned_zeros((2 * words, K, TILE), np.uint16),
        multiples,
        aligned_zeros((LANES,)),
        *(np.zeros(shape, np.int32) for shape in shapes),
    )


@inlined
def _at(index: int) -> np.uint64:
    """An unsigned index spares Numba's test for negative ones."""
    return np.uint64(index)


@inlined
def _add_product(field: Field, value: int, log_product: int) -> int:
    """`value` + α^`log_product`, where a logarithm past the table's powers stands for zero."""
    order, term = len(field.log) - 1, field.exp[_at(log_product)]
    if order % 2:
        return value ^ term  # type: ignore[no-any-return]
    if value == 0 or term == 0:
        return value + term  # type: ignore[no-any-return]
    log_value = field.log[_at(value)]
    quotient_plus_one = field.plus_one[_at(field.log[_at(term)] + order - log_value)]
    return field.exp[_at(log_value + field.log[_at(quotient_plus_one)])]  # type: ignore[no-any-return]


@inlined
def _log_cancelling(field: Field, log_pivot: int) -> int:
    """The logarithm of −1 / pivot."""
    logarithm = field.log_minus_one - log_pivot
    return logarithm + (len(field.log) - 1) * (logarithm < 0)


@inlined
def _where_set(elements: Lanes, bit: int) -> Lanes:
    """All ones in the elements that have this bit."""
    flags = (elements >> bit) & EVERY_ELEMENT
    return (flags << 16) - flags


@inlined
def _add_multiples_binary(matrix: Matrix, tile: int, source: int) -> None:
    """Characteristic 2, 32 packets at once: c · v is the XOR of c · x^bit over the bits of v."""
    K, bits = matrix.entries.shape[1], matrix.multiples.shape[1]
    row = load(matrix.entries, (tile * K + source) * TILE)
    for low in range(0, bits, 8):
        byte = row >> low
        for k in range(K):
            at, factor = (tile * K + k) * TILE, _at(matrix.factors[k])
            total = load(matrix.entries, at)
            for bit in range(8):
                total = total ^ (_where_set(byte, bit) & matrix.multiples[factor, _at(low + bit)])
            store(matrix.entries, at, total)


@inlined
def _add_multiples_odd(matrix: Matrix, field: Field, source: int, first: int, width: int) -> None:
    for packet in range(first, width):
        tile, place = _at(packet // TILE), _at(packet % TILE)
        log_entry = field.log[matrix.entries[tile, _at(source), place]]
        for k in range(matrix.entries.shape[1]):
            log_product = log_entry + field.log[_at(matrix.factors[k])]
            entry = matrix.entries[tile, k, place]
            matrix.entries[tile, k, place] = _add_product(field, entry, log_product)


@inlined
def reduce(matrix: Matrix, field: Field, width: int) -> int:
    """Gauss–Jordan on the first `width` packets. Returns how many it takes to reach rank K."""
    K, rank = matrix.entries.shape[1], 0
    for k in range(K):
        matrix.rows[k] = k
    store(matrix.pivots, 0, splat(0))
    for packet in range(width):
        tile, place = _at(packet // TILE), _at(packet % TILE)
        found = rank
        while found < K and matrix.entries[tile, _at(matrix.rows[_at(found)]), place] == 0:
            found += 1
        if found == K:
            continue
        source = matrix.rows[_at(found)]
        matrix.rows[_at(found)] = matrix.rows[_at(rank)]
        matrix.pivot_row[packet] = source
        matrix.pivots[packet // 64] |= _ONE << _at(packet % 64)

        pivot = matrix.entries[tile, _at(source), place]
        scale, others = _log_cancelling(field, field.log[pivot]), -np.int64(pivot)
        for k in range(K):
            entry = matrix.entries[tile, k, place]
            others += entry
            matrix.factors[k] = field.exp[_at(field.log[entry] + scale)]
        matrix.factors[_at(source)] = 0
        if others and len(matrix.multiples):
            for later in range(packet // TILE, (width + TILE - 1) // TILE):
                _add_multiples_binary(matrix, later, source)
        elif others:
            _add_multiples_odd(matrix, field, source, packet, width)
        rank += 1
        if rank == K:
            return packet + 1
    return NEVER


@inlined
def _absorb(matrix: Matrix, field: Field, packet: int, unknowns: int) -> bool:
    """Reduce a packet's coefficients on the lost pivots; true if it raises their rank."""
    basis, residue, zero = matrix.basis, matrix.residue, field.log[0]
    tile, place = _at(packet // TILE), _at(packet % TILE)
    for i in range(unknowns):
        residue[i] = matrix.entries[tile, _at(matrix.rows[i]), place]
    for i in range(unknowns):
        if residue[i] == 0:
            continue
        log_lead = field.log[_at(residue[i])]
        if basis[i, i] == zero:
            basis[i, i] = _log_cancelling(field, log_lead)
            for j in range(_at(i + 1), _at(unknowns)):
                basis[i, j] = field.log[_at(residue[j])]
            return True
        log_factor = log_lead + basis[i, i]
        log_factor -= (len(field.log) - 1) * (log_factor >= len(field.log) - 1)
        for j in range(_at(i + 1), _at(unknowns)):
            residue[j] = _add_product(field, residue[j], log_factor + basis[i, j])
    return False


@inlined
def packets_to_recover(matrix: Matrix, field: Field, lost: Words, user: int, width: int) -> int:
    """How many packets are sent until a user has rebuilt the pivots, one or more, that it lost."""
    words, unknowns = (width + 63) // 64, 0
    for word in range(words):
        bits = lost[word, user] & matrix.pivots[word]
        while bits:
            matrix.rows[_at(unknowns)] = matrix.pivot_row[_at(64 * word + lowest_set(bits))]
            matrix.basis[_at(unknowns), _at(unknowns)] = field.log[0]
            unknowns += 1
            bits &= bits - _ONE
    missing = unknowns
    for word in range(words):
        bits = ~(lost[word, user] | matrix.pivots[word])
        while bits:
            packet = 64 * word + lowest_set(bits)
            if packet >= width:
                return NEVER
            if unknowns == 1:  # the usual case needs no elimination
                row = _at(matrix.rows[0])
                missing -= matrix.entries[_at(packet // TILE), row, _at(packet % TILE)] != 0
            else:
                missing -= _absorb(matrix, field, packet, unknowns)
            if missing == 0:
                return int(packet + 1)
            bits &= bits - _ONE
    return NEVER
