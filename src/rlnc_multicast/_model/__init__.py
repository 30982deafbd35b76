"""What is sent and to whom: a curve is a code, its users with their links, and a coverage."""

from .curve import MDS, NON_SYSTEMATIC, OVERHEAD_LIMIT, SYSTEMATIC, Curve
from .link import Chain, Link
from .users import Group, Users

__all__ = [
    "MDS",
    "NON_SYSTEMATIC",
    "OVERHEAD_LIMIT",
    "SYSTEMATIC",
    "Chain",
    "Curve",
    "Group",
    "Link",
    "Users",
]
