version: 1
description: The subscriber is out of reach.
case: mt
steps:
  - dial
  - reject: 20
