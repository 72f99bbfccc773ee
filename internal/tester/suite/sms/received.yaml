version: 1
description: She receives a text.
steps:
  - receive_text
