version: 1
description: The InitialDP has no location.
initial_dp: {locationInformation: null, locationNumber: null}
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
expect: {never: reject}
