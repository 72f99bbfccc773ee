version: 1
description: A busy call from a switch that has only phase 3.
phase: 3
needs: {phase: 4}
steps:
  - dial
  - busy
