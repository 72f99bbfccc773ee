version: 1
description: The called party is busy.
steps:
  - dial
  - busy
