"""The kinds of erasure code: a small class for each, which answers questions about itself.

A code is its generator matrix G over GF(q), which has a row for each packet in the order sent and a
column for each of the K source packets. A user decodes once the rows that it received have rank K.
"""

import hashlib
import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import printable
from .function import UserFunction

# The values of the column `code`.
NON_SYSTEMATIC, SYSTEMATIC, MDS = "non-systematic", "systematic", "mds"
FIXED, CUSTOM = "matrix", "function"


@dataclass(frozen=True)
class Matrix:
    """A generator matrix. Two are equal when their contents are, whatever their files are called.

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


class Code:
    """What every kind of code answers. Each kind overrides the answers that differ for it."""

    K: int
    q: int | None

    systematic: bool = False  # The K source packets go first, and random packets follow.
    density: float | None = None  # The probability that a random coefficient is not zero.
    matrix: Matrix | None = None  # G, if it is the same in every trial.
    ideal = False  # Any K packets decode.
    # The probability that a user decodes follows from how many packets it received, by (3).
    has_rank_formula = False

    @property
    def kind(self) -> str:
        """The value of the column `code`."""
        return SYSTEMATIC if self.systematic else NON_SYSTEMATIC

    @property
    def length(self) -> int | None:
        """The number of rows of G, or None for a rateless code."""
        return None

    @property
    def label(self) -> str:
        """The code in words, without K."""
        return f"{self.kind} code, q = {self.q}"

    @property
    def matrix_name(self) -> str | None:
        """The value of the column `matrix`."""
        return None

    def identifier(self, links: str) -> str:
        """The identifier of a curve, around the part that names its users."""
        return f"{self.kind}_q{self.q}_K{self.K}_{links}"

    def stream_name(self, links: str) -> str:
        """The part of the identifier that seeds the trials."""
        return self.identifier(links)

    def packets_with_coefficients(self, N: int) -> int:
        """How many of N packets must carry their row of G, since the users cannot know it."""
        return N - self.K * self.systematic


@dataclass(frozen=True)
class UniformCode(Code):
    """The paper's random linear code, whose coefficients are uniform over GF(q)."""

    K: int
    q: int
    systematic: bool = False

    has_rank_formula = True


@dataclass(frozen=True)
class SparseCode(Code):
    """A random linear code whose coefficients are zero with probability 1 − `density`, and
    otherwise uniform over the other elements."""

    K: int
    q: int
    systematic: bool = False
    density: float = 0.5

    @property
    def label(self) -> str:
        return f"{super().label}, density = {self.density}"

    def identifier(self, links: str) -> str:
        return f"{super().identifier(links)}_density{self.density!r}"


@dataclass(frozen=True)
class IdealCode(Code):
    """A maximum distance separable (MDS) code, such as Reed–Solomon."""

    K: int

    q = None
    ideal = has_rank_formula = True

    @property
    def kind(self) -> str:
        return MDS

    @property
    def label(self) -> str:
        return f"{MDS} code"

    def identifier(self, links: str) -> str:
        return f"{MDS}_K{self.K}_{links}"

    def packets_with_coefficients(self, N: int) -> int:
        return 0


@dataclass(frozen=True)
class FixedCode(Code):
    """A block code with a given generator matrix, as most FEC schemes in use have."""

    K: int = field(init=False)
    q: int
    matrix: Matrix = field()

    def __post_init__(self) -> None:
        object.__setattr__(self, "K", self.matrix.K)

    @property
    def kind(self) -> str:
        return FIXED

    @property
    def length(self) -> int:
        return len(self.matrix.rows)

    @property
    def label(self) -> str:
        return f"matrix {printable(self.matrix.name)}, q = {self.q}"

    @property
    def matrix_name(self) -> str:
        return self.matrix.digest

    def identifier(self, links: str) -> str:
        return f"{FIXED}_{self.matrix.digest}_q{self.q}_K{self.K}_{links}"

    def packets_with_coefficients(self, N: int) -> int:
        return 0


@dataclass(frozen=True)
class CustomCode(Code):
    """A user's own random code: `function(K, q, rng, **params)` returns G for each trial."""

    K: int
    q: int
    function: UserFunction
    params: tuple[tuple[str, object], ...]
    packets: int  # the rows that it returns

    @property
    def kind(self) -> str:
        return CUSTOM

    @property
    def length(self) -> int:
        return self.packets

    @property
    def label(self) -> str:
        return f"{self.matrix_name}, q = {self.q}"

    @property
    def matrix_name(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.params)
        return printable(f"{self.function.name}({arguments})" if arguments else self.function.name)

    def identifier(self, links: str) -> str:
        name = re.sub(r"\W", "", self.function.name, flags=re.ASCII)[:32]
        digest = hashlib.sha256(f"{self.function.digest} {self.matrix_name}".encode()).hexdigest()
        return f"{CUSTOM}_{name}_{digest[:16]}_q{self.q}_K{self.K}_{links}"

    def stream_name(self, links: str) -> str:
        """Where the function is kept, and what it is called, change no count."""
        return f"{CUSTOM}_q{self.q}_K{self.K}_{links}"


def named_code(kind: str, q: int | None, K: int, density: float | None = None) -> Code:
    """The code that a value of the key `code` names. An ideal code has no use for q or a density.

    >>> named_code("systematic", q=256, K=5).label, named_code("mds", q=2, K=5).label
    ('systematic code, q = 256', 'mds code')
    """
    if kind == MDS or q is None:
        return IdealCode(K)
    if density is None:
        return UniformCode(K, q, kind == SYSTEMATIC)
    return SparseCode(K, q, kind == SYSTEMATIC, density)
