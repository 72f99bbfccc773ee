version: 1
description: The subscriber does not answer a call that triggers in her visited MSC.
case: vt
steps:
  - dial
  - ring
  - wait: 1s
  - reject: 19
