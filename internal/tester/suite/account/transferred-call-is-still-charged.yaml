version: 1
description: Two calls that she has left by a transfer cost no less than two shorter ones that she stayed in.
case: mo
needs: {debit: kept}
steps:
  - part: kept
  - dial: {as: first}
  - answer
  - dial: {as: second}
  - answer
  - wait: 2.25s
  - part: transferred
  - dial
  - answer
  - transfer
  - answer
  - wait: 3.25s
  - hang_up: called
expect:
  debits: {transferred: {at_least: kept}}
