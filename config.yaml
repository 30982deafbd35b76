# Edit this file, then run `snakemake --cores all` (or `rlnc-multicast run`).
# Every key is described in workflow/schemas/config.schema.yaml.

seed: 2018
trials: 100000            # the paper's; a scenario may set its own
formats: [pdf, png]       # also svg, and csv for the numbers behind a figure

# A scenario is a grid of curves, and gets one figure: figures/<name>.<format>.
# A list is an axis of the grid, and so is a range such as 1..32 or 1%..20% step 1%.
scenarios:
  # Your own go here, for example:
  # my_link:
  #   K: 16                       # source packets
  #   L: [10, 100]                # users
  #   epsilon: 0.05               # or {from: 0.01, to: 0.1}, {users: [0.01, 0.2, 0.05]},
  #                               # {file: users.csv}, {logs: ping.log}, or {gemodel: [1%, 10%]}
  #   burst: [none, 4]            # mean length of a burst of losses; none for independent ones
  #   coverage: 100%              # the share of the users that must decode
  #   q: [2, 256]                 # field size
  #   code: systematic            # or non-systematic, or mds for Reed–Solomon
  #   max_overhead: auto          # N runs from K to K + max_overhead
  #   plot: failure               # 1 - P on a log axis; or plan, for the overhead needed
  #   target: 0.999               # how many packets reach this? See results/plan.csv
  # The schema also has files and streams, sparse and fixed codes, and relays.
  # docs/tutorial.md adds a bound and a code of your own.

  # The paper's figures, with the paper's bounds.
  fig1a:
    code: non-systematic
    q: 2
    K: 5
    L: [2, 6, 10]
    epsilon: 0.01
    show: [product_bound, common_packet_bound]
  fig1b:
    code: non-systematic
    q: 2
    K: 5
    L: [2, 6, 10]
    epsilon: 0.1
    show: [product_bound, common_packet_bound]
  fig2a:
    code: non-systematic
    q: 2
    K: [5, 10, 15, 20]
    L: 6
    epsilon: 0.01
    show: [product_bound, common_packet_bound]
  fig2b:
    code: non-systematic
    q: 2
    K: [5, 10, 15, 20]
    L: 6
    epsilon: 0.1
    show: [product_bound, common_packet_bound]
  fig3:
    code: non-systematic
    q: 2
    K: 5
    L: [2, 6, 10]
    epsilon: {from: 0.01, to: 0.1}
    show: [product_bound, common_packet_bound]
  fig4:
    code: non-systematic
    q: 256
    K: 5
    L: [2, 6, 10]
    epsilon: [0.01, 0.1]
    show: [product_bound, common_packet_bound]
    plot: [delivery, error]
  fig5:
    code: systematic
    q: 2
    K: 5
    L: [2, 6, 10]
    epsilon: [0.01, 0.1]
    show: product_bound
    plot: [delivery, error]
  fig6:
    code: systematic
    q: 2
    K: [5, 10, 15, 20]
    L: 6
    epsilon: [0.01, 0.1]
    show: product_bound
  fig7:
    code: systematic
    q: 256
    K: 5
    L: [2, 6, 10]
    epsilon: [0.01, 0.1]
    show: product_bound
    plot: [delivery, failure]

  table2:                 # the paper's whole parameter table
    code: [non-systematic, systematic]
    q: [2, 256]
    K: [5, 10, 15, 20]
    L: [2, 6, 10]
    epsilon: [0.01, 0.1]
    max_overhead: 10      # the default
    plot: false

  bracket_vs_paper:       # the proven bracket beside the paper's bounds, on its hardest cases
    code: non-systematic
    q: 2
    K: 5
    L: 10
    epsilon: [0.01, {from: 0.01, to: 0.1}, 0.1]
    show: [product_bound, common_packet_bound, bracket]
    plot: [delivery, error]
