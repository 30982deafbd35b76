formats: [pdf, png, csv]
bounds:
  mine: {function: "my_bounds.py:union", label: Union bound, side: lower}
scenarios:
  journal:
    K: 5
    L: 1..20
    epsilon: 0.01
    N: 10
    x: L
    show: [product_bound, common_packet_bound, mine]
    figure:
      title: ""
      size: [3.5, 2.4]
      ylabel: "$P_L(0.01)$"
      labels: {product_bound: Product, common_packet_bound: Tsimbalo et al.}
