version: 1
description: An event is reported twice. The next call must be served.
faults:
  - {repeat: eventReportBCSM}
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
