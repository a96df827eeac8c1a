"""Prefixed names, which cannot clash with a user's own definitions."""

from collections.abc import Sequence

import dagster as dg


def prefixed(prefix: Sequence[str], name: str) -> str:
    """The name of an op, job, schedule or sensor, prefixed as Dagster does for an asset's op."""
    return dg.AssetKey([*prefix, name]).to_python_identifier()
