version: 1
description: Her phone detaches.
needs: {m_csi: ms_detach}
steps: [detach]
