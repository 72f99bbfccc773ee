version: 1
description: Both parties press keys during the call.
steps:
  - dial
  - ring
  - answer
  - press: "*1#"
  - press: {keys: "2", by: called}
  - hang up
