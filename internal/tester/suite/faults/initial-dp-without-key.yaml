version: 1
description: An InitialDP with no service key must be refused. The next call must be served.
faults:
  - {replace: initialDP, bytes: "3000"}
steps:
  - dial
  - await: {for: reject or error or abort, within: 3s}
  - dial
  - ring
  - answer
  - hang up
expect: {operations: reject or error or abort}
