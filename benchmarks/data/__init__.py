"""Lay out the public data that the benchmarks and some tests read."""
