version: 1
description: She holds a call, makes another and joins the two by a transfer.
case: mo
needs: {ss_csi: ect, operations: ss-InvocationNotification}
steps:
  - dial: {as: first}
  - answer
  - hold
  - dial: {as: second}
  - answer
  - wait: 500ms
  - transfer: {call: first, with: second}
  - wait: 500ms
  - hang_up: {call: first, by: called}
