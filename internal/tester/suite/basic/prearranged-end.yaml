version: 1
description: The switch ends its dialogues locally, with no TC-END.
switch: {end: prearranged}
steps:
  - dial
  - busy
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
