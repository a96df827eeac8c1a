"""Dagster instances for one machine and for many. docs/deployment.md describes both."""
