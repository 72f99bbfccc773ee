version: 1
description: The switch offers none of the functionalities of phase 4.
needs: {phase: 4}
initial_dp: {initialDPArgExtension: {offeredCamel4Functionalities: null}}
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
expect: {never: reject}
