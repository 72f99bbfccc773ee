version: 1
description: Nobody answers, and the far network gives up.
steps:
  - dial
  - ring
  - wait: 1s
  - reject: 19
