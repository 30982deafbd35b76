"""Relays in a line between the source and the last hop, on which the users listen."""

from dataclasses import dataclass

from .link import Link

FORWARD, RECODE = "forward", "recode"


@dataclass(frozen=True)
class Relays:
    """Each relay is reached over its own copy of `link`, independent of all other links.

    One that forwards repeats what it receives, and is silent for what it loses. One that recodes
    sends, in every slot, a uniform combination of all it has received, that slot's packet included.
    """

    count: int  # at least 1
    link: Link
    relaying: str = FORWARD

    @property
    def recode(self) -> bool:
        return self.relaying == RECODE

    @property
    def name(self) -> str:
        """Part of a curve's identifier."""
        return f"{self.relaying}{self.count}_{self.link.name}"
