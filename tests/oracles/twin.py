"""What the kernels mean: the same draws from NumPy's own SFC64, and elimination by galois."""

import hashlib
from fractions import Fraction
from functools import lru_cache

import galois
import numpy as np

WORD = 2**64


def _mix(x):
    x %= WORD
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % WORD
    x = (x ^ x >> 27) * 0x94D049BB133111EB % WORD
    return x ^ x >> 31


class Stream:
    def __init__(self, curve, seed, block, number):
        digest = hashlib.sha256(f"{seed} {curve.name}".encode()).digest()
        key = [int.from_bytes(digest[at : at + 8], "little") for at in (0, 8, 16)]
        self.lanes = [np.random.SFC64() for _ in range(8)]
        for lane, generator in enumerate(self.lanes):
            a = _mix(key[0] + block)
            b = _mix(a + key[1] + 8 * number + lane)
            state = np.array([a, b, _mix(b + key[2]), 1], np.uint64)
            generator.state = generator.state | {"state": {"state": state}}
            generator.random_raw(12)

    def words(self):
        return np.array([generator.random_raw() for generator in self.lanes], "<u8")

    def bits(self):
        return np.unpackbits(self.words().view(np.uint8), bitorder="little").reshape(8, 64)

    def losses(self, epsilons):
        """[lane, bit]: whether a uniform number, read a binary digit a draw, is below ε."""
        numbers, scale = np.zeros((8, 64), object), 1
        while True:
            for _ in range(4):
                numbers, scale = 2 * numbers + self.bits().astype(object), 2 * scale
            thresholds = np.array([[int(Fraction(e) * scale)] for e in epsilons], object)
            if (numbers != thresholds).all():
                return numbers < thresholds


@lru_cache(maxsize=2)
def _binary_block(curve, seed, block, N):
    code = Stream(curve, seed, block, 0)
    source = curve.K * curve.systematic
    G = np.zeros((N, curve.K, 512), int)
    G[source:] = [[code.bits().ravel() for _ in range(curve.K)] for _ in range(source, N)]
    links = [(Stream(curve, seed, block, 1 + j), e) for j, e in enumerate(curve.users.epsilons)]
    return G, np.array([[link.losses([e] * 8).ravel() for _ in range(N)] for link, e in links])


def _nonbinary_trial(curve, seed, trial, N):
    def row_of_tile(stream):
        row = []
        while len(row) < 32:
            candidates = stream.words().view("<u2").astype(int) % 2 ** (curve.q - 1).bit_length()
            row += [element for element in candidates if element < curve.q]
        return row[:32]

    groups = np.pad(curve.users.epsilons, (0, -curve.L % 8)).reshape(-1, 8)
    tiles, lost = [], []
    for word in range(-(-N // 64)):
        stream = Stream(curve, seed, trial, word)
        lost.append(np.vstack([stream.losses(group) for group in groups]))
        tiles += [[row_of_tile(stream) for _ in range(curve.K)] for _ in range(2)]
    return np.hstack(tiles)[:, :N], np.hstack(lost)[: curve.L, :N]


def draws(curve, seed, trial, N):
    """The K × N coding matrix of a trial, and [user, packet] true where it is received."""
    if curve.q == 2:
        G, lost = _binary_block(curve, seed, trial // 512, N)
        G, lost = G[:, :, trial % 512].T.copy(), lost[:, :, trial % 512]
    else:
        G, lost = _nonbinary_trial(curve, seed, trial, N)
    if curve.systematic:
        G[:, : curve.K] = np.eye(curve.K, dtype=int)
    mode = "auto" if curve.q in (2, 256) else "python-calculate"  # compiling takes seconds a field
    return galois.GF(curve.q, compile=mode)(G), ~lost


def packets_needed(G, received):
    """Until every user has rank K; None if the N packets of G are not enough."""
    needed = 0
    for held in map(np.flatnonzero, received):
        last_row = np.flatnonzero(G[:, held].row_reduce()[-1]) if len(held) else []
        if not len(last_row):
            return None
        needed = max(needed, held[last_row[0]] + 1)
    return needed
