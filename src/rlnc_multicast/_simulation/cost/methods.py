# TEMPORARY
from ..methods import kernel_name, needs_field

__all__ = ["kernel_name", "needs_field"]
