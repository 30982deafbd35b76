"""The generator matrix that the source sends, as far as the kernels do not draw it."""

import numpy as np
from numpy.typing import NDArray

from .._model import Curve


def given_rows(curve: Curve) -> NDArray[np.uint16]:
    """`[packet, k]`: all of a fixed code, or the source packets of a systematic one."""
    if curve.matrix:
        return curve.matrix.rows
    return np.eye(curve.K * curve.systematic, curve.K, dtype=np.uint16)


def starts_uncoded(curve: Curve) -> bool:
    """Whether the source first sends the source packets as they are."""
    if not curve.matrix:
        return curve.systematic
    first = curve.matrix.rows[: curve.K]
    return bool(np.count_nonzero(first) == curve.K and (first.diagonal() == 1).all())


def sent_uncoded(curve: Curve) -> int:
    """How many packets the last hop first carries uncoded: K or 0."""
    return 0 if curve.relays and curve.relays.recode else curve.K * starts_uncoded(curve)
