"""One user's losses: independent, or from a two-state chain."""
