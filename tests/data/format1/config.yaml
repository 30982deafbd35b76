# Release 93f5425 wrote results/ from this file, in format_version 1. Its cache is left out.
seed: 7
trials: 1000
scenarios:
  headline: {K: 5, L: 10, epsilon: 0.01, target: 0.99, plot: false}
  pair: {K: 3, q: 2, code: systematic, epsilon: {users: [0.3, 0.1]}, max_overhead: 2, plot: false}
  unsimulated: {K: 4, L: 1e6, q: 256, epsilon: 0.1, max_overhead: 1, simulate: false, plot: false}
