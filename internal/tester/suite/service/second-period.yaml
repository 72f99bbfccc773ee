version: 1
description: The call outlasts its first call period, if that is under 15 seconds.
needs: {phase: 2}
steps:
  - dial
  - ring
  - answer
  - await: {for: applyCharging, within: 1s}
  - await: {for: applyChargingReport, within: 15s}
  - wait: 500ms
