# Dagster's settings for this home. It is yours to edit: deltakw only adds keys that it lacks.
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
    purge_after_days:
      skipped: 1
      failure: 30
      success: 30
  schedule:
    purge_after_days: 90

# Fails a run that never starts, or never stops when it is cancelled.
run_monitoring:
  enabled: true
  start_timeout_seconds: 300
  cancel_timeout_seconds: 300

# Messages are in the event log; capturing the streams too would start a process for each step.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

nux:
  enabled: false
