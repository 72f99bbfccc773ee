version: 1
description: The subscriber transfers her call to a number, which answers.
case: mo
needs: {ss_csi: ect, operations: ss-InvocationNotification}
steps:
  - dial
  - answer
  - wait: 500ms
  - transfer
  - ring
  - answer
  - wait: 500ms
  - hang_up: called
