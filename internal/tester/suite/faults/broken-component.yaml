version: 1
description: A component is cut short. The next call must be served.
steps:
  - dial
  - ring
  - answer
  - send: {components: a1 08 020163}
  - wait: 500ms
  - dial
  - ring
  - answer
  - hang up
