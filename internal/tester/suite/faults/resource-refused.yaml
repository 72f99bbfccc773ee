version: 1
description: The switch cannot connect its announcements. The next call must be served.
needs: {phase: 2}
faults:
  - {refuse: connectToResource, with: systemFailure}
steps:
  - dial
  - wait: 500ms
  - dial
  - ring
  - answer
  - hang up
