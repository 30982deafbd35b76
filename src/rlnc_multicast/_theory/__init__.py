"""The paper's formulas and the proven bracket. Knows nothing of simulation or files."""
