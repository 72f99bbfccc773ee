version: 1
description: The called party declines the call while it rings.
steps:
  - dial
  - ring
  - wait: 500ms
  - reject: callRejected
