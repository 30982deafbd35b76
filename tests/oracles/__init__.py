"""Slow, plain and independent of the product: what the tests compare it with."""
