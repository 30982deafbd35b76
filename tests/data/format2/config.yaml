# results/ is what version 1.1.0 made of this file.
seed: 7
trials: 1000
scenarios:
  bursty: {K: 4, L: 20, epsilon: 0.1, burst: 3, coverage: 95%, code: mds, max_overhead: 3, target: 0.9, plot: false}
  unlike: {K: 3, epsilon: {users: [0.1, 0.3]}, max_overhead: 2, target: 0.9, plot: false}
