version: 1
description: A call that triggered in her visited MSC is forwarded on busy.
case: vt
forward: busy
steps:
  - dial
  - busy
  - ring
  - answer
  - wait: 500ms
  - hang up
