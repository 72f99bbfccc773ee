version: 1
description: A text whose report comes twice costs what the same text costs without that.
needs: {debit: call}
faults:
  - {repeat: eventReportSMS}
steps:
  - part: call   # shows that the account is charged, though texts may be free
  - dial
  - answer
  - wait: 1.25s
  - hang up
  - part: repeated
  - text
  - part: plain
  - text
expect:
  debits: {repeated: {same_as: plain}}
