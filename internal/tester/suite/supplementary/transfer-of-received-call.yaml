version: 1
description: She transfers a call that she has received to a number.
case: vt
needs: {ss_csi: ect, operations: ss-InvocationNotification}
steps:
  - dial
  - answer
  - transfer
  - answer
  - wait: 500ms
  - hang_up: called
