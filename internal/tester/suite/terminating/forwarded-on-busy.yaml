version: 1
description: A call that triggered in the GMSC is forwarded on busy.
case: mt
forward: busy
steps:
  - dial
  - busy
  - ring
  - answer
  - wait: 500ms
  - hang up
