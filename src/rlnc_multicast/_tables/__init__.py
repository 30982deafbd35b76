"""Where theory and simulation meet: rows of points, errors, delays, plans and the audit."""
