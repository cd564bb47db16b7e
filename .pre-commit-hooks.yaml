# Both hooks get every changed file, since a set definition, a tagset list or the settings can affect documents too.
# They run even if a commit only deletes files.
- id: annolint
  name: annolint
  description: Validates FoLiA, PAULA, XRA and ISOTiger files. pre-commit builds annolint itself.
  language: rust
  entry: annolint check --changed-files
  always_run: true
  require_serial: true

- id: annolint-installed
  name: annolint
  description: Validates FoLiA, PAULA, XRA and ISOTiger files with the annolint that is on the PATH.
  language: system
  entry: annolint check --changed-files
  always_run: true
  require_serial: true
