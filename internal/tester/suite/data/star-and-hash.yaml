version: 1
description: The dialled number has a star and a hash.
case: mo
steps:
  - dial: "*555*1#"
  - ring
  - answer
  - wait: 500ms
  - hang up
