version: 1
description: Her phone cannot be reached.
steps:
  - receive_text: {phone: absent}
