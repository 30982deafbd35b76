# The loss that Reed–Solomon leaves in a stream on a bursty link, and what interleaving does to it.
#   rlnc-multicast run examples/stream.yaml --directory build/stream
scenarios:
  stream:
    code: mds
    K: 20
    L: 1
    epsilon: 10%
    burst: 4
    interleave: [1, 2, 4, 16]
    max_overhead: 60
    residual: 1e-6
    plot: residual
    simulate: false
