"""Links as transfer matrices."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..._model import Link
from ..binomial import Floats, Integers


@dataclass(frozen=True)
class Transfer:
    """`[link, state, next state]`: a packet arrives, or is lost, and the state then moves."""

    start: Floats  # [link, state]
    arrives: Floats
    lost: Floats

    @classmethod
    def of(cls, links: Iterable[Link]) -> "Transfer":
        chains = [(Link(link.epsilon) if link.independent else link).chain for link in links]
        p, r, loss_bad, loss_good = np.array(chains).T
        moves = np.moveaxis(np.array([[1 - p, p], [r, 1 - r]]), -1, 0)
        loss = np.stack([loss_good, loss_bad], axis=1)[:, :, None]
        return cls(np.stack([r, p], axis=1) / (p + r)[:, None], (1 - loss) * moves, loss * moves)

    def rows(self, chosen: Integers) -> "Transfer":
        return Transfer(self.start[chosen], self.arrives[chosen], self.lost[chosen])

    def either_of_two(self) -> "Transfer":
        """Two users with the same link as one, who loses only what both lose."""

        def paired(first: Floats, second: Floats) -> Floats:
            return np.asarray(np.einsum("lab,lcd->lacbd", first, second)).reshape(-1, 4, 4)

        start = (self.start[:, :, None] * self.start[:, None, :]).reshape(-1, 4)
        arrives = paired(self.arrives, self.arrives + self.lost) + paired(self.lost, self.arrives)
        return Transfer(start, arrives, paired(self.lost, self.lost))
