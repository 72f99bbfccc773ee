version: 1
description: The switch's TCAP aborts the dialogue of an answered call. The next call must be served.
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - abort: provider
  - dial
  - ring
  - answer
  - hang up
