# The reference for config.yaml. `make schema` writes it from src/rlnc_multicast/_config/keys.py.
# It describes the clean form; docs/configuration.md lists the other spellings that are accepted.
$schema: https://json-schema.org/draft/2020-12/schema
title: rlnc-multicast configuration
type: object
additionalProperties: false
required: [scenarios]
properties:
  trials: {description: The number of Monte Carlo trials for each curve., default: 100000, type: integer,
    minimum: 1, maximum: 1000000000000}
  seed: {description: 'The random seed, from which each curve derives its own streams.', default: 2018,
    type: integer, minimum: 0, maximum: 18446744073709551615}
  figure:
    description: The figure's text, size and style; at the top level, the defaults of all scenarios.
    type: object
    additionalProperties: false
    properties:
      title: {type: string}
      xlabel: {type: string}
      ylabel: {type: string}
      style: {type: string}
      size:
        type: array
        items: {type: number}
        minItems: 2
        maxItems: 2
      labels:
        additionalProperties: {type: string}
  formats:
    description: The file formats of the figures; csv has the numbers behind every mark.
    default: [pdf, png]
    anyOf:
    - enum: [pdf, png, svg, csv]
    - type: array
      items: {$ref: '#/properties/formats'}
  bounds:
    description: Bounds of your own, by name, for the scenarios whose show names them.
    type: object
    additionalProperties:
      anyOf:
      - {type: string, pattern: '\.py:\w+$'}
      - type: object
        additionalProperties: false
        required: [function]
        properties:
          function: {type: string, pattern: '\.py:\w+$'}
          label: {type: string}
          side:
            enum: [lower, upper]
  scenarios:
    description: Named grids of curves, each of which gets one figure, figures/NAME.FORMAT.
    type: object
    minProperties: 1
    maxProperties: 200
    additionalProperties: {$ref: '#/$defs/scenario'}
$defs:
  scenario:
    type: object
    additionalProperties: false
    required: [epsilon]
    properties:
      code:
        description: A random linear code that is non-systematic or systematic, or mds for an ideal code
          such as Reed–Solomon.
        default: non-systematic
        anyOf:
        - enum: [non-systematic, systematic, mds]
        - type: array
          items: {$ref: '#/$defs/scenario/properties/code'}
      q:
        description: The size of the field, a prime power.
        default: 2
        anyOf:
        - {type: integer, minimum: 2, maximum: 65536}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/q'}
      K:
        description: The number of source packets in a generation.
        anyOf:
        - {type: integer, minimum: 1, maximum: 16384}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/K'}
      L:
        description: The number of users, unless the losses list them.
        anyOf:
        - {type: integer, minimum: 1, maximum: 1000000}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/L'}
      epsilon:
        description: The packet erasure rate.
        anyOf:
        - {$ref: '#/$defs/rate'}
        - {$ref: '#/$defs/range'}
        - type: object
          additionalProperties: false
          required: [from, to]
          properties:
            from: {$ref: '#/$defs/rate'}
            to: {$ref: '#/$defs/rate'}
        - type: object
          additionalProperties: false
          required: [users]
          properties:
            users:
              anyOf:
              - {$ref: '#/$defs/range'}
              - type: array
                items:
                  anyOf:
                  - {$ref: '#/$defs/rate'}
                  - {$ref: '#/$defs/range'}
        - type: object
          additionalProperties: false
          required: [gemodel]
          properties:
            gemodel:
              type: array
              maxItems: 4
              items:
                anyOf:
                - {type: string, pattern: '^[0-9.]+%$'}
                - {const: 0}
        - type: object
          additionalProperties: false
          required: [file]
          properties:
            file: {type: string}
        - type: object
          additionalProperties: false
          required: [logs]
          properties:
            logs:
              type: [string, array]
            sequence: {}
            by: {}
            separate: {}
            lost: {}
            pattern: {}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/epsilon'}
      burst:
        description: The mean length of a burst of losses, or none for independent losses.
        default: none
        anyOf:
        - {type: number, minimum: 1, maximum: 1000000000}
        - {const: none}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/burst'}
      coverage:
        description: The share of the users that must decode, such as 95%.
        default: 1
        exclusiveMinimum: 0
        anyOf:
        - {type: number, minimum: 0, maximum: 1}
        - {type: string, pattern: '^[0-9.]+%$'}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/coverage'}
      interleave:
        description: 'The interleaving depth: a generation''s packets are sent this far apart.'
        default: 1
        anyOf:
        - {type: integer, minimum: 1, maximum: 65536}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/interleave'}
      density:
        description: For a sparse code, the probability that a coefficient is not zero.
        default: none
        anyOf:
        - anyOf:
          - {type: number, minimum: 0, maximum: 1}
          - {type: string, pattern: '^[0-9.]+%$'}
          exclusiveMinimum: 0
        - {const: none}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/density'}
      matrix:
        description: A fixed code's generator matrix, in place of code and K; or FILE.py:FUNCTION, a function
          of your own that draws one.
        default: none
        anyOf:
        - {type: string}
        - type: object
          additionalProperties: false
          required: [function]
          properties:
            function: {type: string, pattern: '\.py:\w+$'}
            params: {type: object}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/matrix'}
      relays:
        description: The number of relays in a line between the source and the users' hop.
        default: 0
        anyOf:
        - {type: integer, minimum: 0, maximum: 64}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/relays'}
      relay_epsilon:
        description: The packet erasure rate of the link into each relay.
        anyOf:
        - {type: number, minimum: 0, maximum: 1}
        - {type: string, pattern: '^[0-9.]+%$'}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/relay_epsilon'}
      relay_burst:
        description: The mean length of a burst of losses on the link into each relay.
        default: none
        anyOf:
        - {type: number, minimum: 1, maximum: 1000000000}
        - {const: none}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/relay_burst'}
      relaying:
        description: Whether relays forward the packets that they receive, or recode them.
        default: forward
        anyOf:
        - enum: [forward, recode]
        - type: array
          items: {$ref: '#/$defs/scenario/properties/relaying'}
      target:
        description: The probability of delivery to reach, such as 0.99 or 1-1e-9.
        exclusiveMinimum: 0
        exclusiveMaximum: 1
        anyOf:
        - {type: number, minimum: 0, maximum: 1}
        - {type: string, pattern: '^[0-9.]+%$'}
        - {type: string, pattern: '^1 ?- ?[0-9.]'}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/target'}
      residual:
        description: In place of a target, the mean share of source packets that a user may still lack.
        exclusiveMinimum: 0
        exclusiveMaximum: 1
        anyOf:
        - {type: number, minimum: 0, maximum: 1}
        - {type: string, pattern: '^[0-9.]+%$'}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/residual'}
      message:
        description: The whole message, in source packets or such as "10 MB"; the target then concerns
          all of its generations.
        anyOf:
        - {type: integer, minimum: 1, maximum: 1000000000000000000}
        - {type: string, pattern: '^[0-9.]+ ?(B|kB|MB|GB|KiB|MiB|GiB)$'}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/message'}
      packet_bytes:
        description: The payload of a packet, for a message in bytes and for the efficiency.
        anyOf:
        - {type: integer, minimum: 1, maximum: 1000000000}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/packet_bytes'}
      max_overhead:
        description: N runs from K to K plus this; auto goes on until delivery is all but certain.
        default: 10
        anyOf:
        - {type: integer, minimum: 0, maximum: 16384}
        - {const: auto}
      trials: {description: The number of Monte Carlo trials for each curve., default: 100000, type: integer,
        minimum: 1, maximum: 1000000000000}
      simulate: {description: False computes the bounds alone., default: true, type: boolean}
      plot:
        description: The views to draw, each as a row of panels; false for no figure.
        default: delivery
        anyOf:
        - enum: [delivery, failure, residual, error, plan, efficiency]
        - {type: boolean}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/plot'}
      show:
        description: The bounds to draw beside the simulation, your own among them.
        default: bracket
        anyOf:
        - type: string
          examples: [bracket, product_bound, common_packet_bound]
        - type: array
          items: {$ref: '#/$defs/scenario/properties/show'}
      x:
        description: 'The horizontal axis: a numeric axis of the grid.'
        type: string
        examples: [q, K, L, epsilon, burst, coverage, interleave, density, relays, relay_epsilon, relay_burst,
          target, residual, message, packet_bytes]
      N:
        description: 'The number of packets sent: K plus the repair packets.'
        anyOf:
        - {type: integer, minimum: 1, maximum: 32768}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/N'}
      overhead:
        description: In place of N, the number of repair packets sent.
        anyOf:
        - {type: integer, minimum: 0, maximum: 16384}
        - {$ref: '#/$defs/range'}
        - type: array
          items: {$ref: '#/$defs/scenario/properties/overhead'}
      figure:
        description: The figure's text, size and style; at the top level, the defaults of all scenarios.
        type: object
        additionalProperties: false
        properties:
          title: {type: string}
          xlabel: {type: string}
          ylabel: {type: string}
          style: {type: string}
          size:
            type: array
            items: {type: number}
            minItems: 2
            maxItems: 2
          labels:
            additionalProperties: {type: string}
    anyOf:
    - required: [K]
    - required: [matrix]
  rate:
    anyOf:
    - {type: number, minimum: 0, maximum: 1}
    - {type: string, pattern: '^[0-9.]+%$'}
  range: {description: 'Such as 1..32, 1%..20% step 1% or 1..1e6 times 10.', type: string, pattern: \.\.}
