version: 1
description: A busy call from a switch that has only phase 2.
phase: 2
needs: {phase: 3}
steps:
  - dial
  - busy
