version: 1
description: The centre refuses a text.
steps:
  - text: {centre: 42}
