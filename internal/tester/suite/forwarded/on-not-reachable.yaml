version: 1
description: The subscriber is out of reach, and her call is forwarded.
case: mf
forward: not_reachable
steps:
  - dial
  - reject: 20
  - ring
  - answer
  - wait: 500ms
  - hang up
