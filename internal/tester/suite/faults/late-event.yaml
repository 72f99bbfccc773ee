version: 1
description: An event report is held up on its way. The next call must be served.
faults:
  - {delay: eventReportBCSM, by: 1s}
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
