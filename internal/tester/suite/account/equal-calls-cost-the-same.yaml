version: 1
description: Two calls of the same length cost the same.
steps:
  - part: first
  - dial
  - answer
  - wait: 1.25s   # well away from any step of a tariff
  - hang up
  - part: second
  - dial
  - answer
  - wait: 1.25s
  - hang up
expect:
  debits: {second: {same_as: first}}
