# TEMPORARY
from .fit import fitted_users, user_rows

__all__ = ["fitted_users", "user_rows"]
