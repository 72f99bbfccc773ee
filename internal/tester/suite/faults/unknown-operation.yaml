version: 1
description: An operation that CAP does not have must be rejected. The next call must be served.
steps:
  - dial
  - ring
  - answer
  - send: {components: a1 06 020163 020163}
  - await: {for: reject or abort, within: 3s}
  - dial
  - ring
  - answer
  - hang up
expect: {operations: reject or abort}
