version: 1
description: The caller answers a prompt with digits and a hash.
needs: {phase: 2}
steps:
  - dial
  - await: {for: promptAndCollectUserInformation, within: 2s}
  - wait: 200ms
  - press: "1234#"
  - wait: 500ms
