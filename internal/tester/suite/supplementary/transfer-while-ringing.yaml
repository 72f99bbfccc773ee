version: 1
description: She transfers a call to another of hers that is still ringing.
case: mo
needs: {ss_csi: ect, operations: ss-InvocationNotification}
steps:
  - dial: {as: first}
  - answer
  - dial: {as: second}
  - ring
  - transfer: {call: first, with: second}
  - wait: 250ms
  - answer: second
  - wait: 500ms
  - hang_up: {call: second, by: called}
