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
    misspell:
      ignore-rules: [adres, adress, chambres, decembre, demandes, dependance, industriel, principales] # Dutch, Swedish and French
    errcheck:
      # Closing what was only read, and removing a scratch file, can lose nothing.
      exclude-functions:
        - (io.Closer).Close
        - (io.ReadCloser).Close
        - (*os.Root).Close
        - os.Remove
  exclusions:
    rules:
      # The methods' tests read best in this one package's words.
      - {path: _test\.go, linters: [revive], source: methodtest}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
