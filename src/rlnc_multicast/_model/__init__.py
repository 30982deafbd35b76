"""What is sent, to whom and to what end: codes, links, users, relays, curves and goals."""

from .curve import FIXED, MDS, NON_SYSTEMATIC, OVERHEAD_LIMIT, SYSTEMATIC, Curve
from .goal import Goal, Message
from .link import Chain, Link
from .matrix import Matrix
from .relays import FORWARD, RECODE, Relays
from .users import Group, Users

__all__ = [
    "FIXED",
    "FORWARD",
    "MDS",
    "NON_SYSTEMATIC",
    "OVERHEAD_LIMIT",
    "RECODE",
    "SYSTEMATIC",
    "Chain",
    "Curve",
    "Goal",
    "Group",
    "Link",
    "Matrix",
    "Message",
    "Relays",
    "Users",
]
