# TEMPORARY
from ..methods import duration, seconds_per_trial, trials_at_once

__all__ = ["duration", "seconds_per_trial", "trials_at_once"]
