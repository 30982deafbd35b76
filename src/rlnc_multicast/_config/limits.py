"""The limits that involve several keys. Those of a single key are in its row of keys.py."""

SIMULATED_K = 4096
DISTINCT_LINKS = 10_000  # among one curve's users
OWN_RATES = 100_000  # erasure rates that are spread or given one by one, over all curves
CURVES = 5000  # over all scenarios, or in a lookup table
CURVES_PER_FIGURE = 200
CURVES_PER_FIGURE_WITH_X = 1000  # each is then one point of a line
SCENARIOS = 200
GOALS = 5000  # in a scenario
GENERATIONS = 10**9  # in a message
SIMULATION_JOBS = 50_000  # shards, over all curves
RANGE_VALUES = 10_000
CONFIG_BYTES = 1_000_000
TABLE_BYTES = 50_000_000  # a users table or a matrix
