"""The bounds of a search's settings, which hold for flags, routeopt.toml and Python alike."""

MAX_WORKERS = 1024
MAX_SEED = 2**32 - 1
MAX_TIMEOUT_S = 1_000_000
