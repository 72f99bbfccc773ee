version: 1
description: She replies in UCS2.
steps:
  - ussd
  - reply: "Привет"
