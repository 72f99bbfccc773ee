version: 1
description: A longer call costs at least as much as a shorter one.
needs: {debit: long}
steps:
  - part: short
  - dial
  - answer
  - wait: 1.25s
  - hang up
  - part: long
  - dial
  - answer
  - wait: 3.25s
  - hang up
expect:
  debits: {long: {at_least: short}}
