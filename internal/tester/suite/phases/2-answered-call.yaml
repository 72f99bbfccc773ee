version: 1
description: An answered call from a switch that has only phase 2.
phase: 2
needs: {phase: 3}
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
