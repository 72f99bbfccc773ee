version: 1
description: She receives a text from a name.
steps:
  - receive_text: Bank
