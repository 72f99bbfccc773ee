version: 1
description: The service calls parties of its own, and the second answers.
needs: {phase: 4}
steps:
  - dial
  - await: {for: initiateCallAttempt, within: 2s}
  - ring
  - ring
  - answer
  - wait: 500ms
  - hang_up: called
