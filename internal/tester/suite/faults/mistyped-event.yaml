version: 1
description: An event report cannot be decoded. The next call must be served.
faults:
  - {replace: eventReportBCSM, bytes: "0400"}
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
