# TEMPORARY
from .users_table import UsersTable, parse_table, read_table

__all__ = ["UsersTable", "parse_table", "read_table"]
