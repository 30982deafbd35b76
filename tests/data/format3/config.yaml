# results/ is what version 1.2.0 made of this file.
seed: 7
trials: 1000
scenarios:
  relayed: {K: 4, epsilon: {users: [0.1, 0.2]}, density: 0.4, relays: 1, relay_epsilon: 0.05, max_overhead: 2, plot: false}
  stream: {K: 4, L: 3, epsilon: 0.1, burst: 3, interleave: 2, code: mds, residual: 0.01, max_overhead: 2, plot: false}
