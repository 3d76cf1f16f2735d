# A Dagster that is started in this folder reads this when DAGSTER_HOME is not set.
# This is bank data, so no usage data leaves the machine.
nux:
  enabled: false

telemetry:
  enabled: false

concurrency:
  runs:
    max_concurrent_runs: 2
