"""What a plan is to achieve. A curve is one generation; a goal may concern many."""

from dataclasses import dataclass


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
