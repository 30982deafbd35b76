# TEMPORARY
from ..finite_field import Field, field_tables

__all__ = ["Field", "field_tables"]
