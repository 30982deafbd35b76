# TEMPORARY
from ..._plans.tolerance import Tolerance as Tolerance
from ..._plans.tolerance import tolerance_for as tolerance_for
