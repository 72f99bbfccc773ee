version: 1
description: The caller has a category other than ordinary.
initial_dp: {callingPartysCategory: payphone}
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
