version: 1
description: She sends a text while the centre has yet to take the last.
steps:
  - text: {as: first, after: 500ms}
  - text: {as: second, after: 250ms}
