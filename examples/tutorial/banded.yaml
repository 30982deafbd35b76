scenarios:
  banded:
    matrix: [none, {function: "my_codes.py:banded", params: {width: [6, 10]}}]
    K: 16
    L: 10
    epsilon: 5%
    max_overhead: 32
    plot: failure
    target: 0.99
