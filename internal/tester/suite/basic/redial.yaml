version: 1
description: The subscriber calls again as soon as her call has ended.
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
