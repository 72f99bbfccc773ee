version: 1
description: The link is down for a second during a call. The next call must be served.
steps:
  - dial
  - ring
  - answer
  - drop_link: 1s
  - wait: 500ms
  - hang up
  - dial
  - ring
  - answer
  - hang up
