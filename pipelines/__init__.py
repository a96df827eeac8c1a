"""What runs the library: Dagster definitions and the `routeopt` command."""
