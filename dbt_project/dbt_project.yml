name: deltakw
profile: deltakw
require-dbt-version: [">=1.11.0", "<1.12.0"]

flags:
  send_anonymous_usage_stats: false

vars:
  # Telemetry gives a slot's mean residual demand when this share of its samples is there.
  slot_min_percent: 95
  # Telemetry at this step or finer is preferred to the 30-minute actuals.
  fine_step_s: 60
  coarsest_step_s: 300

# Every model is built whole: a filter on the latest time would miss corrections to old days.
models:
  deltakw:
    +materialized: table
    staging:
      +schema: staging
      +materialized: view
    intermediate:
      +schema: intermediate
    marts:
      +schema: marts

seeds:
  deltakw:
    +schema: marts
