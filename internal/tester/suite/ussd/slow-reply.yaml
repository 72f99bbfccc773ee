version: 1
description: She takes her time to reply.
steps:
  - ussd
  - wait: 2s
  - reply: "?"
