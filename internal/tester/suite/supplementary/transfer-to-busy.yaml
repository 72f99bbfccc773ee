version: 1
description: A transfer finds the number busy, and her second attempt is answered.
case: mo
needs: {ss_csi: ect, operations: ss-InvocationNotification}
steps:
  - dial
  - answer
  - transfer
  - busy
  - transfer
  - answer
  - wait: 500ms
  - hang_up: called
