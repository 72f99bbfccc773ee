version: 1
description: A call that triggers on its trunk meets a busy party.
case: to
steps:
  - dial
  - busy
