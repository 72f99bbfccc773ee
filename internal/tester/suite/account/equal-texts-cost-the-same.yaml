version: 1
description: Two equal texts cost the same.
needs: {debit: call}
steps:
  - part: call   # shows that the account is charged, though texts may be free
  - dial
  - answer
  - wait: 1.25s
  - hang up
  - part: first
  - text
  - part: second
  - text
expect:
  debits: {second: {same_as: first}}
