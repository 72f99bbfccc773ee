version: 1
description: The switch aborts a menu, and she dials again.
steps:
  - ussd
  - abort
  - ussd
