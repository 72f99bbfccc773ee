version: 1
description: A busy call from a switch that has only phase 1.
phase: 1
needs: {phase: 2}
steps:
  - dial
  - busy
