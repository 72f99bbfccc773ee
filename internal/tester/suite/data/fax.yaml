version: 1
description: The call has the high layer compatibility of group 3 fax.
steps:
  - dial: {bearer: 9090a3, high_layer: "9184"}
  - ring
  - answer
  - wait: 500ms
  - hang up
