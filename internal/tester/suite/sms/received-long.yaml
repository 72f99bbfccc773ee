version: 1
description: She receives a text of three parts.
steps:
  - receive_text:
      words: "A long text has several parts, and each is a dialogue of its own. A long text has several parts, and each is a dialogue of its own. A long text has several parts, and each is a dialogue of its own. A long text has several parts, and each is a dialogue of its own. A long text has several parts, and each is a dialogue of its own."
