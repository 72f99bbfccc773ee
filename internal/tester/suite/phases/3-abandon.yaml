version: 1
description: An abandoned call from a switch that has only phase 3.
phase: 3
needs: {phase: 4}
steps:
  - dial
  - ring
  - wait: 500ms
  - hang up
