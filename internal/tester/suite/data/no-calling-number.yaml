version: 1
description: The InitialDP has no calling party number.
initial_dp: {callingPartyNumber: null, callingPartysCategory: null}
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
expect: {never: reject}
