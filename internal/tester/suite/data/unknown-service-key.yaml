version: 1
description: The service key is one that the SCP is unlikely to know.
initial_dp: {serviceKey: 2147483647}
steps:
  - dial
expect: {never: reject}
