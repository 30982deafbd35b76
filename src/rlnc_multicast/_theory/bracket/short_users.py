from .failure_counts import failure_counts

short_users = failure_counts  # TEMPORARY
