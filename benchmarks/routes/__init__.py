"""Route quality against time, beside other solvers: `python -m benchmarks.routes --help`."""
