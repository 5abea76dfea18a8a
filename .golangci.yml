version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, nilerr, unconvert, wastedassign]
  settings:
    misspell:
      ignore-rules: [centre]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
