version: 1
description: The switch aborts the dialogue of a ringing call and of an answered one, and what was reserved comes back.
needs: {debit: whole, reservation: ringing}
steps:
  - part: whole
  - dial
  - answer
  - wait: 1.25s
  - hang up
  - part: ringing
  - dial
  - ring
  - abort
  - part: answered
  - dial
  - answer
  - wait: 250ms
  - abort
expect:
  debits:
    ringing: 0
    answered: {min: 0, at_most: whole}
