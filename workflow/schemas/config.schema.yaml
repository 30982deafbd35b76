# The reference for config.yaml. The program reads its keys, defaults and limits from here.
# This describes the clean form; docs/configuration.md lists the other spellings that are accepted.
$schema: https://json-schema.org/draft/2020-12/schema
title: rlnc-multicast configuration
type: object
additionalProperties: false
required: [scenarios]
properties:
  seed:
    description: Seeds all simulations. Each curve derives its own streams from it.
    type: integer
    minimum: 0
    maximum: 18446744073709551615
    default: 2018
  trials:
    description: Monte Carlo trials for each curve.
    type: integer
    minimum: 1
    maximum: 1000000000000
    default: 100000
  formats:
    description: File formats of the figures.
    anyOf: [{$ref: "#/$defs/formats"}, {type: array, items: {$ref: "#/$defs/formats"}}]
    default: [pdf, png]
  figure: {type: object}
  scenarios:
    description: >-
      Named grids of curves. Each gets one figure, figures/NAME.FORMAT, so a name holds only
      letters, digits, '_', '-' and '.', and starts with a letter or digit.
    type: object
    minProperties: 1
    maxProperties: 200
    additionalProperties: {$ref: "#/$defs/scenario"}

$defs:
  scenario:
    type: object
    additionalProperties: false
    required: [epsilon]
    anyOf: [{required: [K]}, {required: [matrix]}]
    properties:
      # The axes of the grid. Each takes one value or a list.
      code:
        description: >-
          A random code that sends the first K packets uncoded (systematic) or codes them all
          (non-systematic), or an ideal code such as Reed–Solomon (mds), in which any K decode.
        anyOf: [{$ref: "#/$defs/code"}, {type: array, items: {$ref: "#/$defs/code"}}]
        default: non-systematic
      q:
        description: The size of the field, a prime power. An ideal code has none.
        anyOf: [{$ref: "#/$defs/q"}, {type: array, items: {$ref: "#/$defs/q"}}]
        default: 2
      K:
        description: The number of source packets.
        anyOf: [{$ref: "#/$defs/K"}, {type: array, items: {$ref: "#/$defs/K"}}]
      L:
        description: The number of users. May be left out when each user's PER is given.
        anyOf: [{$ref: "#/$defs/L"}, {type: array, items: {$ref: "#/$defs/L"}}]
      epsilon:
        description: >-
          The packet erasure rate (PER). A number is common to all users, {from: a, to: b} spreads
          the users evenly from a to b, and {users: [a, b, c]} gives each user its own.
          {gemodel: [p, r, loss when bad, loss when good]} is a Gilbert–Elliott link as Linux netem
          takes it, {file: users.csv} reads a users table, and {logs: PATH} reads reception logs,
          which plans are then replayed on. Paths are relative to the config.
        anyOf: [{$ref: "#/$defs/epsilon"}, {type: array, items: {$ref: "#/$defs/epsilon"}}]
      burst:
        description: >-
          The mean length of a run of losses; epsilon stays the mean PER. With 'none', losses are
          independent.
        anyOf: [{$ref: "#/$defs/burst"}, {type: array, items: {$ref: "#/$defs/burst"}}]
        default: none
      coverage:
        description: Delivery means that at least this share of the users decode, rounded up.
        anyOf: [{$ref: "#/$defs/coverage"}, {type: array, items: {$ref: "#/$defs/coverage"}}]
        default: 1
      interleave:
        description: >-
          So many generations take turns, so that a generation's packets are that far apart.
        anyOf: [{$ref: "#/$defs/interleave"}, {type: array, items: {$ref: "#/$defs/interleave"}}]
        default: 1
      density:
        description: >-
          A sparse code: the chance that a random coefficient is not zero. 'none' is the uniform
          code.
        anyOf: [{$ref: "#/$defs/density"}, {type: array, items: {$ref: "#/$defs/density"}}]
        default: none
      matrix:
        description: >-
          A file with a fixed code, in place of code and K: a row for each packet in the order sent,
          and K coefficients to a row. 'none' in a list stands for the codes that code and K name.
        anyOf: [{$ref: "#/$defs/matrix"}, {type: array, items: {$ref: "#/$defs/matrix"}}]
        default: none
      relays:
        description: So many relays stand in a line between the source and the users' hop.
        anyOf: [{$ref: "#/$defs/relays"}, {type: array, items: {$ref: "#/$defs/relays"}}]
        default: 0
      relay_epsilon:
        description: The PER of the link into each relay.
        anyOf: [{$ref: "#/$defs/rate"}, {type: array, items: {$ref: "#/$defs/rate"}}]
      relay_burst:
        description: The mean length of a run of losses on the link into each relay.
        anyOf: [{$ref: "#/$defs/burst"}, {type: array, items: {$ref: "#/$defs/burst"}}]
        default: none
      relaying:
        description: >-
          Whether a relay repeats what it receives, or sends fresh combinations of all of it.
        anyOf: [{$ref: "#/$defs/relaying"}, {type: array, items: {$ref: "#/$defs/relaying"}}]
        default: forward

      # The goals to plan for. Each adds rows to results/plan.csv, and marks to the figure.
      target:
        description: The probability of delivery to reach.
        anyOf: [{$ref: "#/$defs/target"}, {type: array, items: {$ref: "#/$defs/target"}}]
      residual:
        description: >-
          In place of target: the mean share of source packets that a user may still lack.
        anyOf: [{$ref: "#/$defs/target"}, {type: array, items: {$ref: "#/$defs/target"}}]
      message:
        description: >-
          The whole message, in source packets or with a unit of bytes. It is cut into generations
          of K, and target is then the probability that enough users get all of it.
        anyOf: [{$ref: "#/$defs/message"}, {type: array, items: {$ref: "#/$defs/message"}}]
      packet_bytes:
        description: >-
          The payload of a packet. A message in bytes needs it, and plans then give their
          efficiency.
        anyOf: [{$ref: "#/$defs/packet_bytes"}, {type: array, items: {$ref: "#/$defs/packet_bytes"}}]

      max_overhead:
        description: >-
          Points run from N = K to K + max_overhead. 'auto' goes on until delivery is proven to
          have probability 0.999999, or to the limit.
        anyOf: [{$ref: "#/$defs/max_overhead"}, {const: auto}]
        default: 10
      trials:
        description: Replaces the top-level trials for this scenario.
        $ref: "#/properties/trials"
      simulate:
        description: false computes the bounds only.
        type: boolean
        default: true
      plot:
        description: >-
          What the figure's vertical axis shows: 'delivery' is P, 'failure' is 1 - P on a log
          axis, 'residual' is the share of source packets still lacking, and 'error' is each bound
          minus the simulation. 'plan' is the overhead that each goal needs, and 'efficiency' the
          share of useful bytes, both against the numeric axis with the most values. A list gives
          a row of panels to each. true means 'delivery', and false means no figure.
        anyOf:
          - type: boolean
          - $ref: "#/$defs/plot"
          - {type: array, items: {$ref: "#/$defs/plot"}}
        default: delivery
      figure: {type: object}
      x: {type: string}
      N: {type: integer}
      overhead: {type: integer}
      show:
        description: >-
          The bounds to draw beside the simulation: the proven 'bracket' as a band, the
          'product_bound' (5) or (28), which needs a coverage of 1, and the 'common_packet_bound'
          (17), which also needs a non-systematic code and independent losses.
        anyOf: [{$ref: "#/$defs/show"}, {type: array, items: {$ref: "#/$defs/show"}}]
        default: bracket

  formats: {enum: [pdf, png, svg, csv]}
  code: {enum: [non-systematic, systematic, mds], x-aliases: {rs: mds, reed-solomon: mds}}
  q: {type: integer, minimum: 2, maximum: 65536}
  K: {type: integer, minimum: 1, maximum: 16384}
  L: {type: integer, minimum: 1, maximum: 1000000}
  max_overhead: {type: integer, minimum: 0, maximum: 16384}
  target: {$ref: "#/$defs/rate", exclusiveMinimum: 0, exclusiveMaximum: 1}
  plot: {enum: [delivery, failure, residual, error, plan, efficiency]}
  show: {enum: [product_bound, common_packet_bound, bracket]}
  percentage: {type: string, pattern: "^[0-9.]+%$"}
  rate: {anyOf: [{type: number, minimum: 0, maximum: 1}, {$ref: "#/$defs/percentage"}]}
  burst: {anyOf: [{type: number}, {const: none}], minimum: 1, maximum: 1000000000}
  coverage: {$ref: "#/$defs/rate", exclusiveMinimum: 0}
  interleave: {type: integer, minimum: 1, maximum: 65536}
  density: {anyOf: [{$ref: "#/$defs/rate"}, {const: none}], exclusiveMinimum: 0}
  matrix: {type: string}
  relays: {type: integer, minimum: 0, maximum: 64}
  relaying: {enum: [forward, recode], x-aliases: {forwarding: forward, recoding: recode}}
  message:
    anyOf: [{type: integer}, {type: string, pattern: "^[0-9.]+ ?([kMG]?|[KMG]i)B$"}]
    minimum: 1
    maximum: 1000000000000000000
  packet_bytes: {type: integer, minimum: 1, maximum: 1000000000}
  epsilon:
    anyOf:
      - $ref: "#/$defs/rate"
      - type: object
        additionalProperties: false
        required: [from, to]
        properties: {from: {$ref: "#/$defs/rate"}, to: {$ref: "#/$defs/rate"}}
      - type: object
        additionalProperties: false
        required: [users]
        properties: {users: {type: array, items: {$ref: "#/$defs/rate"}}}
      - type: object
        additionalProperties: false
        required: [gemodel]
        properties:
          gemodel:
            type: array
            minItems: 1
            maxItems: 4
            items: {anyOf: [{$ref: "#/$defs/percentage"}, {const: 0}]}
      - type: object
        additionalProperties: false
        required: [file]
        properties: {file: {type: string}}
      - type: object
        additionalProperties: false
        required: [logs]
        properties:
          logs: {anyOf: [{type: string}, {type: array, items: {type: string}}]}
          sequence: {type: [string, integer]}
          by: {type: [string, integer]}
          separate: {type: boolean}
          lost: {type: [string, integer, array]}
          pattern: {type: string}

# Limits that involve several keys.
x-limits:
  simulated_K: 4096           # K, unless simulate is false
  common_packet_bound: 256    # K and the overhead; past either, it is null
  distinct_links: 10000       # among one curve's users
  own_rates: 100000           # PERs that are spread or given one by one, over all curves
  curves: 5000                # over all scenarios
  goals: 5000                 # in a scenario
  generations: 1000000000     # in a message
  curves_per_figure: 200
  simulation_jobs: 50000      # shards, over all curves
  file_bytes: 1000000         # a config
  table_bytes: 50000000       # a users table or a matrix
