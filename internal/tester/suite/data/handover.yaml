version: 1
description: The subscriber moves to another cell during the call.
needs: {phase: 4, operations: oChangeOfPosition or tChangeOfPosition}
steps:
  - dial: {cell: 001-01-1-1}
  - ring
  - answer
  - move: 001-01-2-2
  - wait: 500ms
  - hang up
