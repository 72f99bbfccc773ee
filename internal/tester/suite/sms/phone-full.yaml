version: 1
description: Her phone has no room for a text.
steps:
  - receive_text: {phone: 22}
