version: 1
description: She sends a text from a switch of phase 3.
phase: 3
needs: {phase: 4}
steps:
  - text
