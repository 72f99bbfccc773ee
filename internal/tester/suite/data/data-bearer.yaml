version: 1
description: The call asks for unrestricted digital information.
steps:
  - dial: {bearer: "8890"}
  - ring
  - answer
  - wait: 500ms
  - hang up
