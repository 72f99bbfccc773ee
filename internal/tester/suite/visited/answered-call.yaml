version: 1
description: The subscriber answers a call that triggers in her visited MSC.
case: vt
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
