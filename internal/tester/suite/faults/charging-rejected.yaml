version: 1
description: The switch rejects a call period as mistyped. The next call must be served.
needs: {phase: 2}
faults:
  - {refuse: applyCharging, with: mistypedParameter}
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
