scenarios:
  fig1a:
    K: 5
    L: [2, 6, 10]
    epsilon: 0.01
    show: [product_bound, common_packet_bound]
