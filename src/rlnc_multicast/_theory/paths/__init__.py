"""One generation, for every kind of code and every path. `generation.py` has the table of bounds."""
