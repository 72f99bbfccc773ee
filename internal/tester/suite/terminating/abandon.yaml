version: 1
description: The caller hangs up while the subscriber is rung.
case: mt
steps:
  - dial
  - ring
  - wait: 500ms
  - hang up
