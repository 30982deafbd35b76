from .shards import most_trials, remaining, stored_shards  # TEMPORARY

__all__ = ["most_trials", "remaining", "stored_shards"]
