version: 1
description: The switch offers no announcements.
needs: {phase: 2}
initial_dp: {iPSSPCapabilities: null}
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
expect: {never: reject}
