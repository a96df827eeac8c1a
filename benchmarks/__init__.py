"""Measurements of speed, memory and route quality. Each module runs with `python -m`."""
