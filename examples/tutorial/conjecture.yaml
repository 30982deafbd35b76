bounds:
  mine: {function: "my_bounds.py:conjecture", label: Conjecture, side: lower}
scenarios:
  conjecture:
    K: 5
    L: [2, 6, 10]
    epsilon: 0.01
    show: [common_packet_bound, mine]
    plot: [delivery, error]
