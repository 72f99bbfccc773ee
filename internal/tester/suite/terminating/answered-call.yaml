version: 1
description: The subscriber answers a call that triggers in the GMSC.
case: mt
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
