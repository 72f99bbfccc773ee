version: 1
description: A text's report comes twice. The next text must be served.
faults:
  - {repeat: eventReportSMS}
steps:
  - text
  - text
