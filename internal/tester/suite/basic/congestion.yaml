version: 1
description: No circuit leads to the called party.
steps:
  - dial
  - reject: 34
