"""What the codeword bounds share, each computed once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..binomial import Floats
from ..links.transfer import next_loss
from ..paper.one_user import Marginals
from .burst_spectrum import log_most_words, within_reach
from .spectrum import Spectrum


@dataclass(frozen=True)
class Words:
    each: Marginals

    @cached_property
    def harsh(self) -> Spectrum:
        """Of independent links that lose all that the real ones do."""
        return Spectrum(self.each, self._next_loss[1], self.each.curve.field_size - 1)

    @cached_property
    def mild(self) -> Spectrum:
        """Of independent links that lose only what the real ones do; fit for pairs of words."""
        return Spectrum(self.each, self._next_loss[0], self.each.curve.field_size**2 - 1)

    @cached_property
    def log_most(self) -> Floats:
        """At least log(q^r x_i), on the real links."""
        return log_most_words(self.each, within_reach(self.each)[-1])

    @cached_property
    def _next_loss(self) -> Floats:
        return np.array([next_loss(link) for link in self.each.links]).T
