"""The upper bounds of settings. They hold for flags, routeopt.toml, Dagster and Python alike."""

MAX_WORKERS = 1024
# The largest number that a BIGINT column holds.
MAX_SEED = 2**63 - 1
MAX_TIMEOUT_S = 2**63 - 1
