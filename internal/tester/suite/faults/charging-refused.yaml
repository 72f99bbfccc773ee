version: 1
description: The switch returns an error for a call period. The next call must be served.
needs: {phase: 2}
faults:
  - {refuse: applyCharging, with: taskRefused}
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
  - dial
  - ring
  - answer
  - hang up
