version: 1
description: The location has a cell global identity.
case: mo
steps:
  - dial: {cell: 001-01-4660-22136}
  - ring
  - answer
  - wait: 500ms
  - hang up
