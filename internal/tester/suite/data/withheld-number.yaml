version: 1
description: The calling number may not be presented.
steps:
  - dial: {withheld: true}
  - ring
  - answer
  - wait: 500ms
  - hang up
