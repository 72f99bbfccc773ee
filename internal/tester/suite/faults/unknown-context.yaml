version: 1
description: A dialogue in an unknown application context must be refused (TS 29.078 14.1.1.3.1). The next call must be served.
steps:
  - dial
  - send: {message: 62 26 48047f000003 6b1e 281c 060700118605010101 a011 600f 80020780 a109 060704000001636301}
  - await: {for: abort, within: 3s}
  - dial
  - ring
  - answer
  - hang up
expect: {operations: abort}
