"""A fixed code, given by its generator matrix."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Matrix:
    """A row for each packet in the order sent, and K coefficients to a row.

    Two are equal when their contents are, whatever their files are called.

    >>> Matrix.of([[1, 0], [0, 1], [1, 1]], "a.csv") == Matrix.of([[1, 0], [0, 1], [1, 1]], "b.csv")
    True
    """

    K: int
    elements: bytes = field(repr=False)  # row by row, 16 bits each, the low byte first
    name: str = field(compare=False)  # the file's, without its folder

    @classmethod
    def of(cls, rows: ArrayLike, name: str = "matrix") -> "Matrix":
        array = np.asarray(rows, "<u2")
        return cls(array.shape[1], array.tobytes(), name)

    @property
    def rows(self) -> NDArray[np.uint16]:
        """`[packet, k]`, read-only."""
        return np.frombuffer(self.elements, "<u2").reshape(-1, self.K)

    @cached_property
    def digest(self) -> str:
        """Part of a curve's identifier, which also has K."""
        return hashlib.sha256(self.elements).hexdigest()[:16]
