version: 1
description: A TC-CONTINUE for no transaction must be aborted (Q.774 3.3.4). The next call must be served.
steps:
  - dial
  - send: {message: 65 0c 48047f000002 49047ffffffe}
  - await: {for: abort, within: 3s}
  - dial
  - ring
  - answer
  - hang up
expect: {operations: abort}
