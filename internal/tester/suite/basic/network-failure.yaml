version: 1
description: An answered call fails in the network.
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang_up: {by: called, cause: 41}
