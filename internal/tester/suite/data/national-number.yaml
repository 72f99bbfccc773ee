version: 1
description: The dialled number has no country code.
case: mo
steps:
  - dial: "05550100"
  - ring
  - answer
  - wait: 500ms
  - hang up
