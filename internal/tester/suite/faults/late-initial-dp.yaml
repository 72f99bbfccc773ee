version: 1
description: The InitialDP arrives after the caller has hung up. The next call must be served.
faults:
  - {delay: initialDP, by: 2s}
steps:
  - dial
  - wait: 500ms
  - hang up
  - wait: 2s
  - dial
  - ring
  - answer
  - hang up
