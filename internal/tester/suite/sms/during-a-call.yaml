version: 1
description: She sends a text while she talks.
steps:
  - dial
  - answer
  - text
  - wait: 250ms
  - hang up
