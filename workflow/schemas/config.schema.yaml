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
    required: [K, epsilon]
    properties:
      # The five axes of the grid. Each takes one value or a list.
      code:
        description: Whether the first K packets are sent uncoded (systematic) or all are coded.
        anyOf: [{$ref: "#/$defs/code"}, {type: array, items: {$ref: "#/$defs/code"}}]
        default: non-systematic
      q:
        description: The size of the field, a prime power.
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
        anyOf: [{$ref: "#/$defs/epsilon"}, {type: array, items: {$ref: "#/$defs/epsilon"}}]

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
      target:
        description: >-
          A probability of delivery to plan for, or a list. Adds rows to results/plan.csv and
          marks to the figure.
        anyOf: [{$ref: "#/$defs/target"}, {type: array, items: {$ref: "#/$defs/target"}}]
      plot:
        description: >-
          What the figure's vertical axis shows: 'delivery' is P, 'failure' is 1 - P on a log
          axis, and 'error' is each bound minus the simulation. A list gives a row of panels to
          each. true means 'delivery', and false means no figure.
        anyOf:
          - type: boolean
          - $ref: "#/$defs/plot"
          - {type: array, items: {$ref: "#/$defs/plot"}}
        default: delivery
      show:
        description: >-
          The bounds to draw beside the simulation: the proven 'bracket' as a band, the
          'product_bound' (5) or (28), and the 'common_packet_bound' (17), which exists for
          non-systematic codes only.
        anyOf: [{$ref: "#/$defs/show"}, {type: array, items: {$ref: "#/$defs/show"}}]
        default: bracket

  formats: {enum: [pdf, png, svg]}
  code: {enum: [non-systematic, systematic]}
  q: {type: integer, minimum: 2, maximum: 65536}
  K: {type: integer, minimum: 1, maximum: 256}
  L: {type: integer, minimum: 1, maximum: 1000000}
  max_overhead: {type: integer, minimum: 0, maximum: 256}
  target: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  plot: {enum: [delivery, failure, error]}
  show: {enum: [product_bound, common_packet_bound, bracket]}
  rate: {type: number, minimum: 0, maximum: 1}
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

# Limits that involve several keys.
x-limits:
  simulated_users: 10000      # L, unless simulate is false
  users_with_own_rate: 10000  # L, when the PERs are spread or given one by one
  own_rates: 100000           # such PERs, over all curves
  curves: 5000                # over all scenarios
  curves_per_figure: 200
  simulation_jobs: 50000      # shards, over all curves
  file_bytes: 1000000
