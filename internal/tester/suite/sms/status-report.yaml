version: 1
description: She receives a status report.
steps:
  - receive_text: {status_report: true}
