version: 1
description: A call that triggers on its trunk is answered.
case: to
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
