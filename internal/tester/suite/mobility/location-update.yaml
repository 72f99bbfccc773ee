version: 1
description: She moves to another location area.
needs: {m_csi: location_update_same_vlr}
steps:
  - attach: 001-01-1-1
  - attach: 001-01-2-1
