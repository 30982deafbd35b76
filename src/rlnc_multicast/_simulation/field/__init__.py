"""The arithmetic of GF(q)."""
