version: 1
description: The caller hangs up before the SCP can have answered.
steps:
  - dial
  - hang up
