version: 1
description: A call that is busy, rings in vain or is abandoned costs nothing.
needs: {debit: answered}
steps:
  - part: answered
  - dial
  - answer
  - wait: 1.25s
  - hang up
  - part: unanswered
  - dial
  - busy
  - dial
  - ring
  - reject: 19
  - dial
  - ring
  - wait: 1.25s
  - hang up
expect:
  debits: {unanswered: 0}
