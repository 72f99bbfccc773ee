version: 1
description: With credit for a call and a text, a call with three texts in it gets no more than that pays for.
needs: {debit: [call, together]}
steps:
  - part: call
  - dial
  - answer
  - wait: 1.25s
  - hang up
  - part: text
  - text
  - part: both
  - dial
  - answer
  - wait: 1.25s
  - hang up
  - text
  - part: together
  - hook: {name: set_balance, amount_of: both}
  - dial
  - answer
  - text: {as: first, after: 500ms}
  - text: {as: second, after: 500ms}
  - text: {as: third, after: 500ms}
  - wait: 1.75s
expect:
  account: sound
