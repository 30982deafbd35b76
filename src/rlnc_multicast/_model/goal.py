"""What a plan is to achieve. A curve is one generation; a goal may concern many."""

from dataclasses import dataclass
from fractions import Fraction

from .link import as_typed


@dataclass(frozen=True)
class Message:
    packets: int  # source packets, the last of which may be part full
    size: int | None = None  # in bytes, if it was given so


@dataclass(frozen=True)
class Goal:
    """Either a `target` probability of delivery, or the `residual` loss that is allowed.

    >>> Goal(0.99, message=Message(6401)).generations(K=32)
    201
    """

    target: float | None = None
    residual: float | None = None
    message: Message | None = None  # with a target only; None is one generation
    packet_bytes: int | None = None

    def generations(self, K: int) -> int:
        return -(-self.message.packets // K) if self.message else 1

    def failure(self, K: int) -> Fraction:
        """If no generation fails more often than this, the goal is met at full coverage."""
        allowed = 1 - as_typed(self.target) if self.target else as_typed(self.residual or 0)
        return allowed / self.generations(K)

    @property
    def label(self) -> str:
        return f"residual {self.residual:.15g}" if self.residual else f"target {self.target}"

    def message_bytes(self, K: int) -> int | None:
        """Of the message, or else of one generation; None without `packet_bytes`."""
        message = self.message or Message(K)
        return self.packet_bytes and (message.size or message.packets * self.packet_bytes)
