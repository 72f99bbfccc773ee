version: 1
description: Her phone attaches, detaches and attaches again at once.
needs: {m_csi: [attach, ms_detach]}
steps: [attach, detach, attach]
