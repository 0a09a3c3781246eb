# Dagster's settings for this home. deltakw writes this file once; it is yours to edit.
telemetry:
  enabled: false

# Runs also queue on the home's lock, which covers the command line too.
concurrency:
  runs:
    max_concurrent_runs: 2

freshness:
  enabled: true

retention:
  sensor:
    purge_after_days: 30

# Messages are in the event log; capturing the streams too would start a process for each step.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

nux:
  enabled: false
