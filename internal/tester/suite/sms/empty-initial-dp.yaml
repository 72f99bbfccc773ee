version: 1
description: An InitialDPSMS has no service key. The next text must be served.
switch: {tssf: 3s}
faults:
  - {replace: initialDPSMS, bytes: 3000}
steps:
  - text
  - text
