"""Which kernel runs a curve, and how long it takes. None of this needs Numba."""
