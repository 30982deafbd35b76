# A sparse code's failures down to 1e-12, far below what any simulation can see.
#   rlnc-multicast run examples/rare_failures.yaml --directory build/rare_failures
scenarios:
  rare_failures:
    K: 20
    L: 10
    epsilon: 10%
    density: [0.2, 0.3, none]   # `none` is the uniform code
    max_overhead: 150
    target: 1-1e-9
    plot: failure
