version: 1
description: Her phone attaches.
needs: {m_csi: attach}
steps: [attach]
