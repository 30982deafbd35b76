"""What the kernels mean: the same draws from NumPy's own SFC64, and elimination by galois."""

import hashlib
from fractions import Fraction
from functools import lru_cache

import galois
import numpy as np

from rlnc_multicast._model import Link

WORD, CROWD = 2**64, 10_000


def _mix(x):
    x %= WORD
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % WORD
    x = (x ^ x >> 27) * 0x94D049BB133111EB % WORD
    return x ^ x >> 31


class Stream:
    def __init__(self, curve, seed, place, number):
        digest = hashlib.sha256(f"{seed} {curve.name}".encode()).digest()
        key = [int.from_bytes(digest[at : at + 8], "little") for at in (0, 8, 16)]
        self.lanes = [np.random.SFC64() for _ in range(8)]
        for lane, generator in enumerate(self.lanes):
            a = _mix(key[0] + place)
            b = _mix(a + key[1] + 8 * number + lane)
            state = np.array([a, b, _mix(b + key[2]), 1], np.uint64)
            generator.state = generator.state | {"state": {"state": state}}
            generator.random_raw(12)

    def words(self):
        return np.array([generator.random_raw() for generator in self.lanes], "<u8")

    def bits(self):
        return np.unpackbits(self.words().view(np.uint8), bitorder="little").reshape(8, 64)

    def below(self, *probabilities, wanted=64):
        """[which, lane, bit]: whether a uniform number, read a binary digit a draw, is smaller."""
        numbers, scale = np.zeros((8, wanted), np.int64), 1
        while True:
            for _ in range(4):
                numbers, scale = 2 * numbers + self.bits()[:, :wanted], 2 * scale
            cut = [[[min(int(Fraction(p) * scale), scale - 1)] for p in ps] for ps in probabilities]
            if (numbers != cut).all():
                return numbers < cut


class Laws:
    """The probabilities of the links in the eight lanes, and whether the curve needs chains."""

    def __init__(self, curve, links):
        self.chains = not curve.users.independent
        self.noisy = any(self.of(link)[3:] != (0, 1) for link in curve.users.by_link)
        self.epsilon = [link.epsilon for link in links]
        self.start, *rest = zip(*map(self.of, links), strict=True)
        self.bad_after, self.lost_in = rest[:2], rest[2:]

    @staticmethod
    def of(link):
        if link.independent:
            return link.epsilon, link.epsilon, link.epsilon, 0, 1
        p, r, loss_bad, loss_good = link.chain
        return p / (p + r), p, 1 - Fraction(r), loss_good, loss_bad

    def losses(self, stream, bad):
        return np.where(bad, *stream.below(*self.lost_in)[::-1]) if self.noisy else bad


def _links(curve):
    runs = curve.users.runs if curve.L <= CROWD else curve.users.by_link.items()
    return [link for link, count in runs for _ in range(count)]


def _block_losses(stream, laws, N):
    """Each of the 512 bits is a trial."""
    for packet in range(N):
        if not laws.chains:
            yield stream.below(laws.epsilon)[0]
            continue
        if packet == 0:
            (bad,) = stream.below(laws.start)
        else:
            bad = np.where(bad, *stream.below(*laws.bad_after)[::-1])
        yield laws.losses(stream, bad)


@lru_cache(maxsize=2)
def _by_block(curve, seed, block, N):
    code = Stream(curve, seed, block, 0)
    source = curve.K * curve.systematic
    G = np.zeros((N, curve.K, 512), np.uint8)
    G[source:] = [[code.bits().ravel() for _ in range(curve.K)] for _ in range(source, N)]
    lost = [
        list(_block_losses(Stream(curve, seed, block, 1 + j), Laws(curve, [link] * 8), N))
        for j, link in enumerate(_links(curve))
    ]
    return G, np.reshape(lost, (curve.L, N, 512))


def _word_of_losses(stream, laws, bad):
    """Each lane is a user and each bit a packet. Returns the last states too."""
    if not laws.chains:
        return stream.below(laws.epsilon)[0], None
    if bad is None:
        bad = stream.below(laws.start, wanted=1)[0, :, 0]
    after_good, after_bad = stream.below(*laws.bad_after)
    states = [bad := np.where(bad, after_bad[:, n], after_good[:, n]) for n in range(64)]
    return laws.losses(stream, np.transpose(states)), bad


def _row_of_tile(stream, q):
    row = []
    while len(row) < 32:
        candidates = stream.words().view("<u2").astype(int) % 2 ** (q - 1).bit_length()
        row += [element for element in candidates if element < q]
    return row[:32]


def _by_trial(curve, seed, trial, N):
    links = _links(curve) + [Link(0.0)] * (-curve.L % 8)
    groups = {first: Laws(curve, links[first : first + 8]) for first in range(0, curve.L, 8)}
    lost, states, tiles = np.zeros((len(links), -(-N // 64), 64), bool), {}, []
    for word in range(lost.shape[1]):
        streams = [
            Stream(curve, seed, trial, 2**16 * n + word) for n in range(-(-curve.L // CROWD))
        ]
        for first, laws in groups.items():
            drawn = _word_of_losses(streams[first // CROWD], laws, states.get(first))
            lost[first : first + 8, word], states[first] = drawn
        if curve.q not in (None, 2):
            tiles += [[_row_of_tile(streams[0], curve.q) for _ in range(curve.K)] for _ in range(2)]
        elif curve.q == 2 and word % 8 == 0:
            code = Stream(curve, seed, trial, 2**15 + word // 8)
            tiles.append([code.bits().ravel() for _ in range(curve.K)])
    return tiles and np.hstack(tiles)[:, :N], lost.reshape(len(links), -1)[: curve.L, :N]


def draws(curve, seed, trial, N):
    """The K × N coding matrix of a trial, and [user, packet] true where it is received.

    An ideal code has no matrix.
    """
    if curve.q == 2 and curve.K <= 256 and curve.L <= CROWD and not curve.may_fail:
        G, lost = _by_block(curve, seed, trial // 512, N)
        G, lost = G[:, :, trial % 512].T.copy(), lost[:, :, trial % 512]
    else:
        G, lost = _by_trial(curve, seed, trial, N)
    if curve.ideal:
        return None, ~lost
    if curve.systematic:
        G[:, : curve.K] = np.eye(curve.K, dtype=int)
    mode = "auto" if curve.q in (2, 256) else "python-calculate"  # compiling takes seconds a field
    return galois.GF(curve.q, compile=mode)(G), ~lost


def _user_needs(K, G, received):
    held = np.flatnonzero(received)
    if len(held) < K:
        return np.inf
    if G is None:
        return held[K - 1] + 1
    last_row = np.flatnonzero(G[:, held].row_reduce()[-1])
    return held[last_row[0]] + 1 if len(last_row) else np.inf


def packets_needed(curve, seed, trial, N):
    """Until enough users have rank K; None if N packets are not enough."""
    G, received = draws(curve, seed, trial, N)
    patterns, pattern_of = np.unique(received, axis=0, return_inverse=True)
    needs = np.array([_user_needs(curve.K, G, pattern) for pattern in patterns])[pattern_of]
    needed = np.sort(needs)[-1 - curve.may_fail]
    return None if needed == np.inf else int(needed)
