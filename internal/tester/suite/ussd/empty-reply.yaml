version: 1
description: She replies with no string.
steps:
  - ussd
  - reply: {words: ""}
