# Which K and which field for this file? Longer generations waste fewer packets, but each coded
# packet carries more coefficients.
#   rlnc-multicast run examples/which_code.yaml --directory build/which_code
scenarios:
  which_code:
    code: [systematic, mds]
    q: [2, 16, 256]
    K: [64, 128, 256, 512, 1024, 2048, 4096]
    L: 1000
    epsilon: 10%
    message: 100 MB
    packet_bytes: 1200
    target: 0.99
    plot: efficiency
    simulate: false
