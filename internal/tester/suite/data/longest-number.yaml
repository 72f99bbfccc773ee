version: 1
description: The dialled number has the fifteen digits that E.164 allows.
case: mo
steps:
  - dial: "+999555010012345"
  - ring
  - answer
  - wait: 500ms
  - hang up
