version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      # Closing what was only read, and removing a scratch file, can lose nothing.
      exclude-functions:
        - (io.Closer).Close
        - (io.ReadCloser).Close
        - (*os.Root).Close
        - os.Remove
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
