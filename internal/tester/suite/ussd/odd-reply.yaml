version: 1
description: She replies what no menu offers.
steps:
  - ussd
  - reply: "?"
