# The overhead that a target needs, against the loss, the number of users and the burst.
#   rlnc-multicast run examples/sweeps.yaml --directory build/sweeps
scenarios:
  against_loss:
    code: [systematic, mds]
    K: 32
    L: 100
    epsilon: [1%, 2%, 5%, 10%, 15%, 20%, 25%, 30%]
    target: 0.99
    plot: plan
    simulate: false

  against_users:
    code: [systematic, mds]
    K: 32
    L: [1, 10, 100, 1e3, 1e4, 1e5, 1e6]
    epsilon: 5%
    target: 0.999
    plot: plan
    simulate: false

  against_burst:
    code: systematic
    K: 32
    L: 100
    epsilon: 2%
    burst: [none, 1.5, 2, 4, 8, 16]
    target: [0.9, 0.999]
    plot: plan
    simulate: false
