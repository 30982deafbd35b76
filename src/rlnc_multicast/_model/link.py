"""A link: a packet erasure channel whose losses follow a two-state Markov chain."""

from dataclasses import dataclass
from decimal import Decimal, localcontext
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

    def every(self, step: int) -> "Chain":
        """Every `step`-th state: p and r grow by (1 − λ^step) / (1 − λ), where λ = 1 − p − r.

        In decimal, because a curve's counts must not depend on the processor's `pow`.

        >>> Chain(0.1, 0.4, 1.0, 0.0).every(2)
        Chain(p=0.15, r=0.6, loss_bad=1.0, loss_good=0.0)
        """
        if step == 1:
            return self
        with localcontext(prec=400):  # 1 − p is then exact
            p, r = Decimal(repr(self.p)), Decimal(repr(self.r))
            growth = (1 - (1 - p - r) ** step) / (p + r)
            return self._replace(p=float(p * growth), r=float(r * growth))


@dataclass(frozen=True)
class Link:
    """Losses at a mean rate `epsilon`: independent, in bursts of mean length `burst`, or by a
    `gemodel`. With an interleaving depth, it is the link as one generation meets it, whose packets
    are `interleave` apart.

    >>> Link(0.2, burst=4.0).chain
    Chain(p=0.0625, r=0.25, loss_bad=1.0, loss_good=0.0)
    """

    epsilon: float
    burst: float | None = None
    gemodel: Chain | None = None
    interleave: int = 1

    @classmethod
    def from_gemodel(cls, chain: Chain) -> "Link":
        p, r, loss_bad, loss_good = map(as_typed, chain)
        return cls(float((p * loss_bad + r * loss_good) / (p + r)), gemodel=chain)

    @cached_property
    def chain(self) -> Chain:
        """The law of one generation's losses."""
        return self.chain_as_given.every(self.interleave)

    @cached_property
    def chain_as_given(self) -> Chain:
        """The law of consecutive packets. Independent losses have a bad state with no memory."""
        if self.gemodel:
            return self.gemodel
        if self.burst is None or self.epsilon in (0, 1):
            return Chain(self.epsilon, 1 - self.epsilon, 1.0, 0.0)
        epsilon, r = as_typed(self.epsilon), 1 / as_typed(self.burst)
        return Chain(float(r * epsilon / (1 - epsilon)), float(r), 1.0, 0.0)

    @property
    def frozen(self) -> bool:
        """A link that alternates never changes state for a generation at an even `interleave`."""
        return self.chain.p == self.chain.r == 0

    @property
    def plain(self) -> bool:
        """Whether it was given by its erasure rate alone."""
        return self.burst is None and self.gemodel is None

    @cached_property
    def independent(self) -> bool:
        """Whether each packet is lost on its own with probability `epsilon`, however given."""
        if self.plain or self.epsilon in (0, 1):
            return True
        p, r, loss_bad, loss_good = self.chain
        stuck = 0 in self.chain_as_given[:2]
        # Floats come first, because thousands of links may be asked.
        memoryless = abs(p + r - 1) < 1e-9 and as_typed(p) + as_typed(r) == 1
        return stuck or loss_bad == loss_good or memoryless

    @cached_property
    def name(self) -> str:
        """Part of a curve's identifier."""
        if self.gemodel:
            return f"gemodel{'_'.join(map(repr, self.gemodel))}{self.interleave_name}"
        bursts = "" if self.burst is None else f"_burst{self.burst!r}"
        return f"eps{self.epsilon!r}{bursts}{self.interleave_name}"

    @property
    def interleave_name(self) -> str:
        return "" if self.interleave == 1 else f"_interleave{self.interleave}"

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
        return self.epsilon, self.burst or 0, self.gemodel or (), self.interleave
