"""Links as transfer matrices."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..._model import Link
from ..binomial import Floats, Integers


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
