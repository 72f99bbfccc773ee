version: 1
description: She ends a menu, and dials again.
steps:
  - ussd
  - reply: {end: true}
  - ussd
