"""A link: a two-state Markov chain of losses, of which independent loss is the special case."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple


def as_typed(number: float) -> Fraction:
    """The decimal that a person wrote, so that 1 − 0.9 is 0.1."""
    return Fraction(repr(number))


class Chain(NamedTuple):
    """Gilbert–Elliott, in netem's order. After each packet the state goes from good to bad with
    probability p, and back with probability r. It starts in its stationary state."""

    p: float
    r: float
    loss_bad: float
    loss_good: float

    @property
    def starts_bad(self) -> float:
        return self.p / (self.p + self.r)


@dataclass(frozen=True)
class Link:
    """Losses at a mean rate `epsilon`: independent, in runs of mean length `burst`, or by a
    `gemodel`.

    >>> Link(0.2, burst=4.0).chain
    Chain(p=0.0625, r=0.25, loss_bad=1.0, loss_good=0.0)
    """

    epsilon: float
    burst: float | None = None
    gemodel: Chain | None = None

    @classmethod
    def from_gemodel(cls, chain: Chain) -> "Link":
        p, r, loss_bad, loss_good = map(as_typed, chain)
        return cls(float((p * loss_bad + r * loss_good) / (p + r)), gemodel=chain)

    @cached_property
    def chain(self) -> Chain:
        """The law of the losses. Independent ones are lost in a bad state that has no memory."""
        if self.gemodel:
            return self.gemodel
        if self.burst is None or self.epsilon in (0, 1):
            return Chain(self.epsilon, 1 - self.epsilon, 1.0, 0.0)
        epsilon, r = as_typed(self.epsilon), 1 / as_typed(self.burst)
        return Chain(float(r * epsilon / (1 - epsilon)), float(r), 1.0, 0.0)

    @property
    def plain(self) -> bool:
        """Given by its PER alone."""
        return self.burst is None and self.gemodel is None

    @cached_property
    def independent(self) -> bool:
        """Whether each packet is lost on its own with probability `epsilon`, however given."""
        if self.plain or self.epsilon in (0, 1):
            return True
        p, r, loss_bad, loss_good = self.chain
        return p == 0 or r == 0 or loss_bad == loss_good or as_typed(p) + as_typed(r) == 1

    @cached_property
    def name(self) -> str:
        """Part of a curve's identifier."""
        if self.gemodel:
            return f"gemodel{'_'.join(map(repr, self.gemodel))}"
        return f"eps{self.epsilon!r}" + ("" if self.burst is None else f"_burst{self.burst!r}")

    @property
    def label(self) -> str:
        """
        >>> Link(0.1, burst=6.0).label, Link.from_gemodel(Chain(0.01, 0.1, 0.7, 0.0)).label
        ('epsilon = 0.1, burst = 6', 'gemodel 1% 10% 70% 0%')
        """
        if self.gemodel:
            return f"gemodel {' '.join(f'{100 * value:.10g}%' for value in self.gemodel)}"
        bursts = "" if self.burst is None else f", burst = {self.burst:.10g}"
        return f"epsilon = {self.epsilon}{bursts}"

    @property
    def sort_key(self) -> tuple[object, ...]:
        return self.epsilon, self.burst or 0, self.gemodel or ()
