version: 1
description: The caller hangs up while the phone rings.
steps:
  - dial
  - ring
  - wait: 500ms
  - hang up
