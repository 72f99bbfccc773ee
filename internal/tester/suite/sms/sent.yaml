version: 1
description: She sends a text, and the centre takes it.
steps:
  - text
