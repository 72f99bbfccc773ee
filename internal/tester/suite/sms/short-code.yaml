version: 1
description: She sends a text to a short code.
steps:
  - text: "12345"
