version: 1
description: An event report is overtaken by the next report. The next call must be served.
faults:
  - {reorder: eventReportBCSM}
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
  - dial
  - ring
  - answer
  - hang up
