version: 1
description: An InitialDP that is no SEQUENCE must be refused. The next call must be served.
faults:
  - {replace: initialDP, bytes: "0400"}
steps:
  - dial
  - await: {for: reject or error or abort, within: 3s}
  - dial
  - ring
  - answer
  - hang up
expect: {operations: reject or error or abort}
