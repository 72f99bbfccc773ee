version: 1
description: The called number does not exist.
steps:
  - dial
  - reject: 1
