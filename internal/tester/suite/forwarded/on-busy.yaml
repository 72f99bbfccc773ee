version: 1
description: The subscriber is busy, and her call is forwarded.
case: mf
forward: busy
steps:
  - dial
  - busy
  - ring
  - answer
  - wait: 500ms
  - hang up
