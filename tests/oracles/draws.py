"""The kernels' random numbers, from NumPy's own SFC64."""

import hashlib
from fractions import Fraction

import numpy as np

WORD = 2**64


def _mix(x):
    x %= WORD
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % WORD
    x = (x ^ x >> 27) * 0x94D049BB133111EB % WORD
    return x ^ x >> 31


def _key(curve, seed, part):
    digest = hashlib.sha256(f"{seed} {curve.stream_name}".encode()).digest()
    if part:
        digest = hashlib.sha256(digest[:24] + part.encode()).digest()
    return [int.from_bytes(digest[at : at + 8], "little") for at in (0, 8, 16)]


def generator_of_trial(curve, seed, trial):
    """What a user's function is given, made afresh."""
    low, high, _ = _key(curve, seed, "function")
    return np.random.Generator(np.random.Philox(key=high << 64 | low, counter=trial << 192))


class Stream:
    def __init__(self, curve, seed, place, number, part=None):
        key = _key(curve, seed, part)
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
    """The probabilities of the links in the eight lanes, and whether `users` need chains."""

    def __init__(self, users, links):
        self.chains = not users.independent
        self.noisy = any(self.of(link)[3:] != (0, 1) for link in users.by_link)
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


def block_losses(stream, laws, N):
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


def word_of_losses(stream, laws, bad):
    """Each lane is a user and each bit a packet. Returns the last states too."""
    if not laws.chains:
        return stream.below(laws.epsilon)[0], None
    if bad is None:
        bad = stream.below(laws.start, wanted=1)[0, :, 0]
    after_good, after_bad = stream.below(*laws.bad_after)
    states = [bad := np.where(bad, after_bad[:, n], after_good[:, n]) for n in range(64)]
    return laws.losses(stream, np.transpose(states)), bad


def row_of_tile(stream, q):
    row = []
    while len(row) < 32:
        candidates = stream.words().view("<u2").astype(int) % 2 ** (q - 1).bit_length()
        row += [element for element in candidates if element < q]
    return row[:32]


def tile_of_elements(stream, q, K, density):
    """[k, packet], for any curve but a uniform code without relays. Misfits are drawn again."""
    rows, least = np.zeros((K, 32), int), 0 if density is None else 1
    for k, row in enumerate(rows):
        if k % 16 == 0:
            places = stream.below([density] * 8).reshape(16, 32) if density else np.ones((16, 32))
        wanted = places[k % 16] > 0
        while True:
            drawn = stream.words().view("<u2").astype(int) % 2 ** (q - 1).bit_length()
            fits = wanted & (least <= drawn) & (drawn < q)
            row[fits], wanted = drawn[fits], wanted & ~fits
            if not wanted.any():
                break
    return rows


def coefficient_bits(stream, density):
    return (stream.below([density] * 8) if density else stream.bits()).ravel().astype(np.uint8)
