version: 1
description: A charging report comes twice. The next call must be served.
needs: {phase: 2}
faults:
  - {repeat: applyChargingReport}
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
