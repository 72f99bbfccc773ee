version: 1
description: She is busy, and by optimal routeing the GMSC forwards her call.
case: mt
forward: {when: busy, at: gateway}
steps:
  - dial
  - busy
  - ring
  - answer
  - wait: 500ms
  - hang up
