# Forwarding against recoding, as the line of lossy relays grows.
#   rlnc-multicast run examples/relays.yaml --directory build/relays
scenarios:
  relays:
    q: 256
    K: 16
    L: 10
    epsilon: 10%            # on the last hop
    relays: [0, 1, 2, 3, 4, 6, 8]
    relay_epsilon: 10%
    relaying: [forward, recode]
    target: 0.99
    plot: plan
