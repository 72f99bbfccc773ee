version: 1
description: The network gives her phone up.
needs: {m_csi: network_detach}
steps:
  - detach: network
