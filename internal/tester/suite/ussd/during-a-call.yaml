version: 1
description: She dials the code while she talks.
steps:
  - dial
  - answer
  - ussd
  - wait: 250ms
  - hang up
