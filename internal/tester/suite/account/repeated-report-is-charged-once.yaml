version: 1
description: A call whose charging report comes twice costs what the same call costs without that.
needs: {phase: 2}
faults:
  - {repeat: applyChargingReport}
steps:
  - part: repeated
  - dial
  - answer
  - wait: 1.25s
  - hang up
  - part: plain
  - dial
  - answer
  - wait: 1.25s
  - hang up
expect:
  debits: {repeated: {same_as: plain}}
