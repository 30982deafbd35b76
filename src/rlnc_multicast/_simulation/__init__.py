"""The Monte Carlo: real matrices, real elimination. Knows nothing of theory or files."""
