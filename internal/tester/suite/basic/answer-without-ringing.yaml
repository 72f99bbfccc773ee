version: 1
description: A machine answers with no alerting.
steps:
  - dial
  - answer
  - wait: 500ms
  - hang up
