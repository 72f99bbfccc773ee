version: 1
description: She dials the code twice.
steps:
  - ussd
  - ussd
