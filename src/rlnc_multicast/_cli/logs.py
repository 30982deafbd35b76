"""`replay`: a plan tried on reception logs."""

from argparse import Namespace

from .._config import values
from .._config.logs import read_options
from .._logs.reading import read_reception
from .._logs.replay import count_windows
from .._model import MDS, Curve, Link, Users
from .._queries import read_N
from .formats import for_programs
from .words import enough_users


def replay(given: Namespace) -> str:
    K = values.whole_number("K", given.K)
    N, coverage = read_N(given.N, K), values.coverage("coverage", given.coverage)
    reception = read_reception(given.logs, read_options(vars(given), as_keys=False))
    L = len(reception.receivers)
    may_fail = Curve(MDS, None, K, Users.alike(Link(0.0), L), coverage).may_fail
    windows, delivered = count_windows(reception, K, N, L - may_fail)
    if given.format != "table":
        row = {"K": K, "L": L, "N": N, "coverage": coverage}
        return for_programs(row | {"windows": windows, "delivered": delivered}, given.format)
    share = 10_000 * delivered // windows / 100  # rounded down, so that 100% means all
    return (
        f"In {delivered:,} of {windows:,} windows of N = {N} packets ({share:g}%), "
        f"{enough_users(L, may_fail)} got K = {K}.\n"
        "That is enough for an ideal code; a random code may need more."
    )
