version: 1
description: The called party ends an answered call.
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang_up: called
