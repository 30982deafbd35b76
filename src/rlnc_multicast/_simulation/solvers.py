"""The stages that take a batch of trials from their numbers to what each user needs."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from .._model import Curve
from . import packed, tiled
from .batch import Batch, Trials, empty_batch, record, tally
from .channel import RelayLosses, draw_crowd, thresholds
from .encoder import Encoder
from .jit import kernel
from .sizes import BATCH_BYTES, BLOCK, BLOCK_BYTES, CROWD, LANES, NEVER, TILE, pieces
from .source import Drawn, sent_uncoded
from .tiled import Arithmetic, Bytes
from .vectors import Words, aligned_zeros, count_each, item, load, signed, splat, store, where_below


class Solver(ABC):
    """Room for a batch of trials of `width` packets. Each thread needs its own."""

    crowd, users_per_group, budget, most_trials = CROWD, LANES, BATCH_BYTES, 2**12
    drawn: Drawn | None = None

    def __init__(self, curve: Curve, key: Words, width: int, trials: int, matrix_bytes: int = 0):
        self.curve, self.key = curve, key
        self.links = thresholds(curve.users, self.users_per_group)
        self.bad = None if curve.users.independent else aligned_zeros((curve.L + LANES,))
        crowd, kept = min(curve.L, self.crowd), curve.L if curve.may_fail else 1
        relays = curve.relays.count if curve.relays else 0
        trial_bytes = matrix_bytes + pieces(width, 64) * 8 * (crowd + relays + 16) + 2 * kept
        self.size = max(1, min(trials, self.most_trials, self.budget // trial_bytes))
        self.batch = empty_batch(self.size, curve.K, width, crowd, kept)
        self.relays = RelayLosses(curve.relays, key, self.batch) if curve.relays else None

    @abstractmethod
    def solve_crowd(self, trials: Trials, first_user: int, users: int) -> None:
        """Record what these users need. The first crowd's call draws and reduces the matrices."""

    def batches(self, trials: Trials) -> list[Trials]:
        return [trials[at : at + self.size] for at in range(0, len(trials), self.size)]

    def run(
        self, trials: Trials, finished: NDArray[np.int64], drawn: Drawn | None = None
    ) -> Trials:
        """Count in `finished[N]` the trials that need N packets. Returns those past the width."""
        self.drawn = drawn
        L, may_fail, needs = self.curve.L, self.curve.may_fail, self.batch.needs
        place, unfinished, listed = needs.shape[1] - 1 - may_fail, np.empty_like(trials), 0
        for batch in self.batches(trials):
            needs.fill(0)
            if self.relays:
                self.relays.draw(batch)
            for first_user in range(0, L, self.crowd):
                self.solve_crowd(batch, first_user, min(self.crowd, L - first_user))
            if may_fail:
                needs[: len(batch)].partition(place)
            listed += tally(self.batch, batch, place, finished, unfinished[listed:])
        return unfinished[:listed]

    def draw_losses(self, trials: Trials, first_user: int) -> None:
        users = self.links, self.bad, first_user // CROWD, self.batch.lost
        draw_crowd(self.key, trials, *users, None, 0, None, 0)
        if self.relays:
            self.relays.forward(len(trials), self.batch.lost)


class Ideal(Solver):
    """An ideal code, on the losses that any code drawn by trial meets."""

    def solve_crowd(self, trials: Trials, first_user: int, users: int) -> None:
        self.draw_losses(trials, first_user)
        if self.relays:
            self.relays.recode_ideally(len(trials), users, self.batch.lost)
        scratch = np.zeros(LANES, np.uint64)
        _find_Kth_packets(self.batch, len(trials), first_user, users, self.curve.K, scratch)


class Tiled(Solver):
    """GF(q), q > 2."""

    def __init__(self, curve: Curve, key: Words, width: int, trials: int, field: Arithmetic):
        shape, size = (pieces(width, TILE), curve.K, TILE), 1 if isinstance(field, Bytes) else 2
        # Tiles of source packets are never read, but a fixed code has them written.
        skipped = 0 if curve.code.matrix else sent_uncoded(curve) // TILE
        used = max(1, shape[0] - skipped) * curve.K * TILE * size
        super().__init__(curve, key, width, trials, used)
        self.entries = aligned_zeros((self.size, *shape), np.uint8 if size == 1 else np.uint16)
        self.field, self.scratch = field, tiled.empty_scratch(self.batch, self.entries)
        candidates = np.zeros(TILE, np.uint16) if curve.field_size % 2 else None
        self.code = self.entries, curve.field_size, candidates, skipped
        self.encoder = Encoder(curve, key, self.batch, self.entries, self.relays)

    def reduce(self, trials: int) -> None:
        tiled.reduce(self.batch, trials, self.entries, self.field)

    def solve_crowd(self, trials: Trials, first_user: int, users: int) -> None:
        batch, matrices = self.batch, (self.entries, self.field)
        if not self.curve.has_rank_formula:
            if first_user == 0:
                self.encoder.draw(trials, self.reduce, self.drawn)
            self.draw_losses(trials, first_user)
        else:  # G shares the streams of the losses
            crowd = self.links, self.bad, first_user // CROWD, batch.lost
            draw_crowd(self.key, trials, *crowd, *self.code)
            if first_user == 0 and not self.curve.systematic:
                self.reduce(len(trials))
        tiled.recover(batch, (len(trials), first_user, users), *matrices, self.scratch)


class Packed(Solver):
    """GF(2), drawn by trial."""

    def __init__(self, curve: Curve, key: Words, width: int, trials: int, in_windows: bool):
        shape = pieces(width, BLOCK), curve.K, LANES
        super().__init__(curve, key, width, trials, 64 * shape[0] * curve.K)
        self.rows, self.in_windows = aligned_zeros((self.size, *shape)), in_windows
        self.scratch = packed.empty_scratch(self.rows)
        self.encoder = Encoder(curve, key, self.batch, self.rows, self.relays)

    def reduce(self, trials: int) -> None:
        packed.reduce(self.batch, trials, self.rows, self.scratch.tables)

    def draw_code(self, trials: Trials) -> None:
        self.encoder.draw(trials, self.reduce, self.drawn)

    def solve_crowd(self, trials: Trials, first_user: int, users: int) -> None:
        batch, rows = self.batch, self.rows
        if first_user == 0:
            self.draw_code(trials)
        self.draw_losses(trials, first_user)
        packed.recover(batch, len(trials), first_user, users, rows, self.in_windows, self.scratch)


class Transposed(Packed):
    """A uniform code over GF(2), drawn by block."""

    # The crowd is no power of two, so that the trials' losses spread over the cache.
    crowd, users_per_group, budget, most_trials = 25 * LANES, 1, BLOCK_BYTES, BLOCK

    def __init__(self, curve: Curve, key: Words, width: int, trials: int, in_windows: bool):
        super().__init__(curve, key, width, trials, in_windows)
        self.squares = aligned_zeros((curve.K, 64, LANES))

    def batches(self, trials: Trials) -> list[Trials]:
        blocks = np.split(trials, 1 + np.flatnonzero(np.diff(trials // BLOCK)))
        return [batch for block in blocks for batch in Solver.batches(self, block)]

    def draw_code(self, trials: Trials) -> None:
        source_packets, words = self.curve.K * self.curve.systematic, self.batch.lost.shape[1]
        packed.draw_block_code(self.key, trials, self.rows, source_packets, words, self.squares)
        if not self.curve.systematic:
            self.reduce(len(trials))

    def draw_losses(self, trials: Trials, first_user: int) -> None:
        users = self.links, self.bad, first_user, self.batch.lost
        packed.draw_block_losses(self.key, trials, *users, self.squares)


@kernel
def _find_Kth_packets(
    batch: Batch, trials: int, first_user: int, users: int, K: int, needs: Words
) -> None:
    """Record what each user of the crowd needs, eight at a time. `needs` is scratch space."""
    _, words, room = batch.lost.shape
    for b in range(trials):
        for group in range(0, users, LANES):
            # The word that holds the K-th packet, and then the half of it, and so on.
            missing, before, found, within = splat(K), splat(0), splat(0), splat(0)
            for word in range(words):
                received = ~load(batch.lost, (b * words + word) * room + group)
                within = (within & found) | (received & ~found)
                found = found | ~where_below(count_each(received), missing)
                missing = missing - (count_each(received) & ~found)
                before = before + (~found & 64)
            for level in range(6):
                half = 32 >> level
                low = count_each(within & ((1 << half) - 1))
                beyond = where_below(low, missing)
                missing, before = missing - (low & beyond), before + (beyond & half)
                within = within >> (beyond & half)
            store(needs, 0, (before + 1) | (~found & NEVER))
            for lane in range(min(LANES, users - group)):
                record(batch, b, first_user + group + lane, signed(item(needs, lane)))
