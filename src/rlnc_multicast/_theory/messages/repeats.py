"""From the probability of one generation to bounds on that of many, all as logarithms."""

from dataclasses import dataclass, replace

import numpy as np

from ..._model import Curve, Link
from ..binomial import Floats, Integers, log_complement, log_probability


def memory(link: Link) -> float:
    """λ = 1 − p − r: how much of its state the link keeps from one packet to the next."""
    return 0.0 if link.independent else 1 - link.chain.p - link.chain.r


def links_of(curve: Curve) -> list[Link]:
    return [*curve.users.by_link, *([curve.relays.link] if curve.relays else [])]


def longest_memory(curve: Curve) -> float:
    return max(abs(memory(link)) for link in links_of(curve))


@dataclass(frozen=True)
class Repeats:
    """How the generations of a message depend on each other through a curve's links."""

    count: int  # g
    in_a_row: int  # how many follow each other on one chain; with interleaving, one of each turn
    independent: bool
    monotone: bool  # a loss makes no other loss less likely

    @classmethod
    def of(cls, curve: Curve, count: int) -> "Repeats":
        links, depth = links_of(curve), curve.interleave
        # Generations that take turns are neighbours on the link as it was given.
        memories = [memory(replace(link, interleave=1) if depth > 1 else link) for link in links]
        independent = not any(memories)
        in_a_row = count if independent else -(-count // depth)
        return cls(count, in_a_row, independent, min(memories) >= 0)

    def at_least(self, log_one: Floats) -> Floats:
        """P^g by Harris's inequality, or else 1 − g (1 − P)."""
        if self.monotone:
            return self.count * log_one
        return log_complement(-self.count * np.expm1(log_one))

    def at_most(self, log_one: Floats, N: Integers, memory: float) -> Floats:
        """(Λ + (1 − Λ) P)^n for n generations, between which a share Λ of the state is kept."""
        best = log_one
        for every in sorted({3, *(2**power for power in range(self.in_a_row.bit_length()))}):
            kept = memory ** ((every - 1.0) * N + 1)
            sides = kept + (1 - kept) * np.exp(log_one), (kept - 1) * np.expm1(log_one)
            best = np.minimum(best, -(-self.in_a_row // every) * log_probability(*sides))
            if kept[0] < 0.1:  # wider gaps lose more generations than they gain
                break
        return best
