"""TEMPORARY: use generation.first_possible_N."""

import numpy as np

from ..._model import Curve
from ..binomial import Floats
from .fixed_codes import first_possible_N


def no_empty_column(curve: Curve, last_N: int) -> Floats:
    return np.where(first_possible_N(curve.code) <= np.arange(curve.K, last_N + 1), 0, -np.inf)
