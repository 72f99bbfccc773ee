version: 1
description: The subscriber calls again after the SCP has gapped its service.
needs: {phase: 3, operations: callGap}
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
  - dial
