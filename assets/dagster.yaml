# Dagster's settings for this project. pd-pipeline writes this file once; changes to it are kept.
nux:
  enabled: false

telemetry:
  enabled: false

concurrency:
  runs:
    max_concurrent_runs: 2

# A step's output stays on the console or in the event log, rather than in a pair of files per run.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

retention:
  sensor:
    purge_after_days:
      skipped: 1
      success: 90
      failure: 90
