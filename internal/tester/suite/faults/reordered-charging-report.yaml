version: 1
description: A charging report is overtaken by the next report. The next call must be served.
needs: {phase: 2}
faults:
  - {reorder: applyChargingReport}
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
