"""Reliability of multicast under random linear network coding.

The names in `__all__` are the whole public API; see docs/python.md.
"""

__version__ = "1.3.0"

from ._api import bound, plan, scenario, simulate, tolerance
from ._errors import InputError
from ._plans.plan import Plan

__all__ = [
    "InputError",
    "Plan",
    "__version__",
    "bound",
    "plan",
    "scenario",
    "simulate",
    "tolerance",
]
