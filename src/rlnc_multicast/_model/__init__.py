"""What is sent, to whom and to what end: codes, links, users, relays, curves and goals."""

from .codes import (
    CUSTOM,
    FIXED,
    MDS,
    NON_SYSTEMATIC,
    SYSTEMATIC,
    Code,
    CustomCode,
    FixedCode,
    IdealCode,
    Matrix,
    SparseCode,
    UniformCode,
    named_code,
)
from .curve import FORWARD, OVERHEAD_LIMIT, RECODE, Curve, Relays
from .function import UserFunction
from .goal import Goal, Message
from .link import Chain, Link
from .users import Group, Users

__all__ = [
    "CUSTOM",
    "FIXED",
    "FORWARD",
    "MDS",
    "NON_SYSTEMATIC",
    "OVERHEAD_LIMIT",
    "RECODE",
    "SYSTEMATIC",
    "Chain",
    "Code",
    "Curve",
    "CustomCode",
    "FixedCode",
    "Goal",
    "Group",
    "IdealCode",
    "Link",
    "Matrix",
    "Message",
    "Relays",
    "SparseCode",
    "UniformCode",
    "UserFunction",
    "Users",
    "named_code",
]
