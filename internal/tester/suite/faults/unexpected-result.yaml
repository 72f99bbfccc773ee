version: 1
description: A result answers no operation. The next call must be served.
steps:
  - dial
  - ring
  - answer
  - send: {components: a2 03 020163}
  - wait: 500ms
  - dial
  - ring
  - answer
  - hang up
