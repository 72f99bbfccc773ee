version: 1
description: The subscriber is busy for a call that triggers in her visited MSC.
case: vt
steps:
  - dial
  - busy
