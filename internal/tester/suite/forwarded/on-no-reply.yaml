version: 1
description: The subscriber does not reply, and her call is forwarded.
case: mf
forward: {when: no_reply, after: 1s}
steps:
  - dial
  - ring
  - ring
  - answer
  - wait: 500ms
  - hang up
