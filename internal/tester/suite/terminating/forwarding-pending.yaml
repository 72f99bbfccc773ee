version: 1
description: The InitialDP says that the call is about to be forwarded.
case: mt
forward: unconditional
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
