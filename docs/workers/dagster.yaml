# Dagster's settings for several machines. Put this file in DAGSTER_HOME, a folder that every machine sees.
storage:
  postgres:
    postgres_url:
      env: PD_PIPELINE_POSTGRES

nux:
  enabled: false

telemetry:
  enabled: false

concurrency:
  runs:
    max_concurrent_runs: 4

# The daemon runs a failed run again; the months that it had finished are in the store and cost nothing.
run_retries:
  enabled: true
  max_retries: 2
  retry_on_asset_or_op_failure: false

compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
