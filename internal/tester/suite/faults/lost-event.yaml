version: 1
description: An event report is lost. The next call must be served.
faults:
  - {drop: eventReportBCSM}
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
