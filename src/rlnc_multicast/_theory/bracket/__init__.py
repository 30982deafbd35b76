"""The proven lower and upper bounds. `best.py` lists them, and `sweep.py` runs them over N."""
