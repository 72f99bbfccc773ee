version: 1
description: The called phone is switched off.
steps:
  - dial
  - reject: 20
