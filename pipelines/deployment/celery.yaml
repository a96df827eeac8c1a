
storage:
  postgres:
    postgres_db:
      scheme: postgresql+psycopg2
      hostname: { env: PGHOST }
      port: { env: PGPORT }
      db_name: { env: PGDATABASE }
      username: { env: PGUSER }
      password: { env: PGPASSWORD }

run_launcher:
  module: routeopt_pipelines.deployment.launcher
  class: WatchedCeleryRunLauncher
  config:
    broker: { env: ROUTEOPT_REDIS_URL }
    # A run that gives no sign of life for so long has lost its worker.
    lost_after_seconds: 60

# The runs' logs are in PostgreSQL. Files of standard output would stay on each worker's disk.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
