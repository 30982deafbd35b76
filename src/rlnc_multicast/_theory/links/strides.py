from .transfer import Strides as Strides  # TEMPORARY
