# TEMPORARY
from ..._plans.refusals import check_goal as check_resolved

__all__ = ["check_resolved"]
