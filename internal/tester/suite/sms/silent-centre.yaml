version: 1
description: The centre does not answer.
steps:
  - text: {centre: silent, after: 2s}
