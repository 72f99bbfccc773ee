version: 1
description: Nobody answers, and the switch gives up.
switch: {no_answer: 2s}
steps:
  - dial
  - ring
  - wait: 3s
