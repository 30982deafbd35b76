"""The relays' losses in a batch of trials, and their cost to users where no matrix shows it."""

import numpy as np

from ..._model import Relays, Users
from ..batch import Batch, Trials
from ..draw.by_trial import draw_crowd
from ..draw.streams import part_key
from ..draw.thresholds import thresholds
from ..simd.jit import inlined, kernel
from ..simd.lanes import Words
from ..simd.sizes import LANES, pieces
from ..simd.vectors import aligned_zeros, item, store

_ZERO = np.uint64(0)


class RelayLosses:
    """`lost[trial, word, relay]`, drawn as for a crowd of users."""

    def __init__(self, relays: Relays, key: Words, batch: Batch):
        self.count, self.recode, self.key = relays.count, relays.recode, part_key(key, "links")
        self.links = thresholds(Users.alike(relays.link, relays.count), LANES)
        room = LANES * pieces(relays.count, LANES)
        self.bad = None if relays.link.independent else aligned_zeros((room,))
        self.lost = aligned_zeros((*batch.pivots.shape, room))

    def draw(self, trials: Trials) -> None:
        draw_crowd(self.key, trials, self.links, self.bad, 0, self.lost, None, 0, None, 0)

    def forward(self, trials: int, users_lost: Words) -> None:
        """What a forwarding relay loses, every user loses."""
        if not self.recode:
            lost = self.lost[:trials, :, : self.count]
            users_lost[:trials] |= np.bitwise_or.reduce(lost, axis=2, keepdims=True)

    def recode_ideally(self, trials: int, users: int, users_lost: Words) -> None:
        """In the limit of a large field, a packet helps just when its sender has the higher rank.

        Those that do not help count as lost.
        """
        if self.recode:
            _drop_useless(trials, self.lost, self.count, users_lost, users)


@inlined
def _follow(sender: Words, sender_at: int, lost: Words, at: int) -> None:
    """Given the packets that added nothing for the sender, mark those that add nothing here."""
    behind = 0  # in rank
    for word in range(lost.shape[1]):
        idle = item(sender, sender_at + word * sender.shape[2])
        missed = item(lost, at + word * lost.shape[2])
        differing = idle ^ missed
        while differing:
            packet = differing & (_ZERO - differing)
            behind += 1 if missed & packet else -1
            missed |= packet if behind < 0 else _ZERO
            behind, differing = max(behind, 0), differing ^ packet
        store(lost, at + word * lost.shape[2], missed)


@kernel
def _drop_useless(trials: int, lost: Words, relays: int, users_lost: Words, users: int) -> None:
    _, words, room = lost.shape
    for b in range(trials):
        first = b * words * room
        for relay in range(first + 1, first + relays):
            _follow(lost, relay - 1, lost, relay)
        for user in range(users):
            _follow(lost, first + relays - 1, users_lost, b * words * users_lost.shape[2] + user)
