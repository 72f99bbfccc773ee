version: 1
description: A charging report is held up on its way. The next call must be served.
needs: {phase: 2}
faults:
  - {delay: applyChargingReport, by: 1s}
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
