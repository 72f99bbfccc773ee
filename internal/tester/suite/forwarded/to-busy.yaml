version: 1
description: The number that a call is forwarded to is busy.
case: mf
steps:
  - dial
  - busy
