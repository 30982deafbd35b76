# TEMPORARY
from .analysis import mean_delay as mean_delay
