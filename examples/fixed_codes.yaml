# Two codes in real use, beside a uniform binary code and an ideal one.
#   rlnc-multicast run examples/fixed_codes.yaml --directory build/fixed_codes
scenarios:
  fixed_codes:
    matrix: [xor_5x4.csv, lorawan_21.csv, none]   # write_matrices.py writes the two
    code: [systematic, mds]                       # these stand in for `none`
    K: [20, 21]                                   # each matrix has its own
    L: 1
    epsilon: 10%
    max_overhead: 16
    target: 0.99
    plot: failure
