version: 1
description: She joins two calls in a multiparty call, which one party leaves before she does.
case: mo
needs: {ss_csi: mpty, operations: ss-InvocationNotification}
steps:
  - dial: {as: first}
  - answer
  - dial: {as: second}
  - answer
  - join: first
  - wait: 500ms
  - hang_up: {call: first, by: called}
  - wait: 250ms
  - hang_up: second
