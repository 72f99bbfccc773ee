version: 1
description: She adds to the code what no service has a use for.
steps:
  - ussd: {parameters: "0*0*0"}
