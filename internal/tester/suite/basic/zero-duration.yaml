version: 1
description: The caller hangs up at the moment of answer.
steps:
  - dial
  - ring
  - answer
  - hang up
