version: 1
description: The subscriber does not answer a call that triggers in the GMSC.
case: mt
steps:
  - dial
  - ring
  - wait: 1s
  - reject: 19
