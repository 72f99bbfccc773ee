version: 1
description: The switch returns an error for the arming of events. The next call must be served.
faults:
  - {refuse: requestReportBCSMEvent, with: systemFailure}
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
