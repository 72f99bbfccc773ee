version: 1
description: The switch aborts the dialogue of an answered call. The next call must be served.
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - abort
  - dial
  - ring
  - answer
  - hang up
