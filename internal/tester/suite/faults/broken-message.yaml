version: 1
description: A TC-BEGIN is cut short. The next call must be served.
steps:
  - dial
  - send: {message: 62 10 48047f000001}
  - wait: 500ms
  - dial
  - ring
  - answer
  - hang up
