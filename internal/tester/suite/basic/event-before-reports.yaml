version: 1
description: The disconnect is reported before the charging report, as some switches do.
needs: {phase: 2, operations: applyChargingReport or callInformationReport}
switch: {report_order: event_first}
steps:
  - dial
  - ring
  - answer
  - wait: 500ms
  - hang up
