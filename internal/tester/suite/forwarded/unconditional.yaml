version: 1
description: The subscriber forwards every call.
case: mf
forward: unconditional
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
