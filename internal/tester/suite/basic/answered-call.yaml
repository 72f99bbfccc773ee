version: 1
description: The call is answered, the parties talk briefly, and the caller hangs up.
steps:
  - dial
  - ring
  - answer
  - wait: 1s
  - hang up
