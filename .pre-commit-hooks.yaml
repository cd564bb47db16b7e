# Both hooks get every changed file, since a set definition, a tagset list or the settings can affect documents too.
# They run even if a commit only deletes files, and `verbose` shows the warnings of a run that passes.
- id: annolint
  name: annolint
  description: Validates FoLiA, PAULA, XRA and ISOTiger files. pre-commit builds annolint itself.
  language: rust
  entry: annolint check --pre-commit
  stages: [pre-commit, pre-merge-commit, manual]
  always_run: true
  require_serial: true
  verbose: true
  minimum_pre_commit_version: 3.2.0

- id: annolint-installed
  name: annolint
  description: Validates FoLiA, PAULA, XRA and ISOTiger files with the annolint that is on the PATH.
  language: system
  entry: annolint check --pre-commit
  stages: [pre-commit, pre-merge-commit, manual]
  always_run: true
  require_serial: true
  verbose: true
  minimum_pre_commit_version: 3.2.0
