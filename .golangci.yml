version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - durationcheck
    - errorlint
    - gocritic
    - gocyclo
    - intrange
    - misspell
    - modernize
    - nilerr
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    gocyclo:
      min-complexity: 22
    misspell:
      ignore-rules: [analyse, analysed, dialled, dialling, dialogue, dialogues, cancelled, signalling, routeing, addres, ect]
  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      # A story reads best in package story's own words.
      - {path: _test\.go, linters: [revive], text: dot-imports, source: testkit/story}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
