version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, wastedassign]
formatters:
  enable: [gofmt]
