version: 1
description: The subscriber ends a call that triggered in her visited MSC.
case: vt
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang_up: called
