version: 1
description: The caller hangs up during an announcement.
needs: {phase: 2}
steps:
  - dial
  - await: {for: playAnnouncement or promptAndCollectUserInformation, within: 2s}
  - wait: 200ms
  - hang up
