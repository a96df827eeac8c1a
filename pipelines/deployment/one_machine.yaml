# A Dagster instance for routeopt-tables, written by `routeopt dagster-home`. It is yours to edit.

concurrency:
  runs:
    # Further runs wait in Dagster's queue.
    max_concurrent_runs: {{ jobs }}

run_monitoring:
  enabled: true
  poll_interval_seconds: 15
  start_timeout_seconds: 600
  # A run that nothing else has ended by then, as after a power cut, fails and frees its place.
  max_runtime_seconds: 21600
  # A retry takes over the finished steps. A resumed run could not do that in one process.
  max_resume_run_attempts: 0

# A run that met bad input is never tried again.
run_retries:
  enabled: true
  max_retries: 3

schedules:
  use_threads: true
  num_submit_workers: 4

retention:
  sensor:
    purge_after_days:
      skipped: 1
      success: 14
      failure: 14

telemetry:
  enabled: false
