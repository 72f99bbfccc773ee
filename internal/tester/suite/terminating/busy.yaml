version: 1
description: The subscriber is busy for a call that triggers in the GMSC.
case: mt
steps:
  - dial
  - busy
