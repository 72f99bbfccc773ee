version: 1
description: A call to a dialled service meets a busy party.
case: dialled
steps:
  - dial
  - busy
