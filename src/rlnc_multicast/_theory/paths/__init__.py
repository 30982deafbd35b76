"""One generation on any path: through relays, or with a sparse or a fixed code."""
