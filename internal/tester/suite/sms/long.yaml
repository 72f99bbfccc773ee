version: 1
description: She sends a text of three parts.
steps:
  - text:
      words: "A long text has several parts, and each is a dialogue of its own. A long text has several parts, and each is a dialogue of its own. A long text has several parts, and each is a dialogue of its own. A long text has several parts, and each is a dialogue of its own. A long text has several parts, and each is a dialogue of its own."
