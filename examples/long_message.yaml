# Firmware images of two sizes for a hundred devices. Each panel shows where its curves rise.
#   rlnc-multicast run examples/long_message.yaml --directory build/long_message
trials: 2000
scenarios:
  long_message:
    code: [systematic, mds]
    K: [100, 1000]
    L: 100
    epsilon: 10%
    max_overhead: auto      # the default of 10 would end long before anyone decodes
    target: 0.99
