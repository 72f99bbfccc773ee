version: 1
description: An answered call from a switch that has only phase 3.
phase: 3
needs: {phase: 4}
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
