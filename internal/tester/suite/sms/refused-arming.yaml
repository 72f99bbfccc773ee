version: 1
description: The switch refuses to arm an event. The next text must be served.
switch: {tssf: 3s}
faults:
  - {refuse: requestReportSMSEvent, with: taskRefused}
steps:
  - text
  - text
