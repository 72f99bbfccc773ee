version: 1
description: The switch aborts a text's dialogue, and no more is kept than a text costs.
needs: {debit: call}
steps:
  - part: call   # shows that the account is charged, though texts may be free
  - dial
  - answer
  - wait: 1.25s
  - hang up
  - part: whole
  - text
  - part: aborted
  - text: {after: 500ms}
  - abort
expect:
  debits: {aborted: {min: 0, at_most: whole}}
