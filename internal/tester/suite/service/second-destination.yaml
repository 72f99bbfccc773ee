version: 1
description: The service tries another party after the first is busy.
needs: {phase: 2}
steps:
  - dial
  - busy
  - ring
  - answer
  - wait: 500ms
  - hang up
