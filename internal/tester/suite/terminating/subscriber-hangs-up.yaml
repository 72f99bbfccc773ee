version: 1
description: The subscriber ends a call that triggered in the GMSC.
case: mt
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang_up: called
