version: 1
description: She does not reply, and by optimal routeing the GMSC forwards her call.
case: mt
forward: {when: no_reply, after: 1s, at: gateway}
steps:
  - dial
  - ring
  - ring
  - answer
  - wait: 500ms
  - hang up
