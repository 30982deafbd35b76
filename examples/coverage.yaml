# Users from a table, and what it costs to wait for the last few of them.
#   rlnc-multicast run examples/coverage.yaml --directory build/coverage
trials: 20000
scenarios:
  coverage:
    code: systematic
    q: 256
    K: 16
    epsilon: {file: users.csv}    # a made-up site of 100 users
    coverage: [90%, 95%, 98%, 100%]
    max_overhead: auto
    target: 0.99
    plot: [delivery, plan]
