version: 1
description: The SCP is told that she has deflected a ringing call.
case: mf
forward: busy   # so that her phone rings
needs: {ss_csi: cd, operations: ss-InvocationNotification}
steps:
  - dial
  - ring
  - deflect: "+9995550123"
  - answer
  - wait: 500ms
  - hang up
