version: 1
description: An abandoned call from a switch that has only phase 2.
phase: 2
needs: {phase: 3}
steps:
  - dial
  - ring
  - wait: 500ms
  - hang up
