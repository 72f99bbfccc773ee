version: 1
description: She dials her first service code, and leaves any menu that it opens.
steps:
  - ussd
