version: 1
description: A text's report is lost. The next text must be served.
faults:
  - {drop: eventReportSMS}
steps:
  - text
  - text
