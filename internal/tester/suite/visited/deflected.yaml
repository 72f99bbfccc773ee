version: 1
description: The subscriber deflects a ringing call.
case: vt
steps:
  - dial
  - ring
  - deflect: "+9995550123"
  - ring
  - answer
  - wait: 500ms
  - hang up
