"""Upper bounds for sparse and fixed codes: a source packet that no packet carries is lost.

Proofs: docs/proofs/relays.md.
"""

import math

import numpy as np

from ..._model import Curve
from ..binomial import Floats, log_complement
from ..bracket.coverage import log_at_most
from ..bracket.short_users import short_users
from ..links.chernoff import user_counts


def no_empty_column(curve: Curve, last_N: int) -> Floats:
    """The logarithm of an upper bound on P, for N = K … `last_N`."""
    N = np.arange(curve.K, last_N + 1)
    if curve.matrix:
        last_to_appear = (curve.matrix.rows != 0).argmax(axis=0).max()
        return np.where(last_to_appear < N, 0.0, -math.inf)
    empty = np.asarray((1 - (curve.density or 0.0)) ** (N - curve.K * curve.systematic))
    if not curve.systematic:
        return curve.K * log_complement(empty)
    log_arrives = log_complement(np.array([[link.epsilon] for link in curve.users.by_link]))
    laws = short_users(user_counts(curve), log_arrives, curve.may_fail)
    missed = -np.expm1(log_at_most(laws, curve.may_fail))
    return (curve.K if curve.users.independent else 1) * log_complement(missed * empty)
