version: 1
description: The switch aborts a text's dialogue. The next text must be served.
steps:
  - text: {after: 500ms}
  - abort
  - text
