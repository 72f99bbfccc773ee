version: 1
description: A call to a dialled service is answered.
case: dialled
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
