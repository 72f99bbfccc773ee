version: 1
description: The switch aborts the dialogue before answer. The next call must be served.
steps:
  - dial
  - ring
  - abort
  - dial
  - ring
  - answer
  - hang up
