version: 1
description: The link is down for a second between calls. The next call must be served.
steps:
  - drop_link: 1s
  - dial
  - ring
  - answer
  - hang up
