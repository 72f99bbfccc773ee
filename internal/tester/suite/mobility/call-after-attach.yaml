version: 1
description: She calls as soon as her phone has attached.
case: mo
needs: {m_csi: attach}
steps:
  - attach
  - dial
  - answer
  - wait: 500ms
  - hang up
