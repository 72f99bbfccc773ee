version: 1
description: With credit for one call, two at once get no more than that pays for.
needs: {debit: [alone, together]}
steps:
  - part: short   # prices calls that are cut a little before the credit is spent
  - dial
  - answer
  - wait: 750ms
  - hang up
  - part: alone
  - dial
  - answer
  - wait: 1.25s
  - hang up
  - part: together
  - hook: {name: set_balance, amount_of: alone}
  - dial: {as: first}
  - dial: {as: second}
  - answer: first
  - answer: second
  - wait: 2.25s
expect:
  account: sound
