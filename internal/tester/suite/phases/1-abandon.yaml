version: 1
description: An abandoned call from a switch that has only phase 1.
phase: 1
needs: {phase: 2}
steps:
  - dial
  - ring
  - wait: 500ms
  - hang up
