version: 1
description: Her phone refuses a question, and she dials again.
faults:
  - {refuse: unstructuredSS-Request, with: ussd-Busy}
steps:
  - ussd
  - ussd
