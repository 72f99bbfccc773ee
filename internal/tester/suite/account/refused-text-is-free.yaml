version: 1
description: A text that the centre refuses, or does not answer, costs nothing.
needs: {debit: call, operations: [continueSMS or connectSMS]}
steps:
  - part: call   # shows that the account is charged, though texts may be free
  - dial
  - answer
  - wait: 1.25s
  - hang up
  - part: refused
  - text: {centre: 42}
  - text: {centre: silent, after: 500ms}
expect:
  account: sound
