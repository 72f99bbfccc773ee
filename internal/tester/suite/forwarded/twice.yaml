version: 1
description: The subscriber forwards a call that was forwarded to her.
case: mf
steps:
  - dial: {redirected_by: "+9995550123"}
  - ring
  - answer
  - wait: 500ms
  - hang up
