version: 1
description: She sends a text in UCS2, and asks for a status report.
steps:
  - text: {words: "Привет 👋", status_report: true}
