version: 1
description: The dialled number has three digits.
case: mo
steps:
  - dial: "555"
  - ring
  - answer
  - wait: 500ms
  - hang up
