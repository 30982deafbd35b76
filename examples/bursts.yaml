# The same 10% of loss, packet by packet or in bursts, for a binary, a GF(256) and an ideal code.
#   rlnc-multicast run examples/bursts.yaml --directory build/bursts
scenarios:
  bursts:
    code: [systematic, mds]
    q: [2, 256]             # the ideal code has no q, so this makes three codes
    K: 16
    L: 10
    epsilon: 10%
    burst: [none, 2, 4]     # the mean length of a run of losses
    max_overhead: auto
    target: 0.999           # the stars, and results/plan.csv
    plot: failure
