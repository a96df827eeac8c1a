"""The one way from tables to a plan: prepare, measure, search, assemble.

The library, the command, the Dagster assets and the service all call these functions.
"""

from collections.abc import Mapping
from datetime import datetime

import polars as pl

from ..model import build_model
from ..plan import Plan
from ..settings import DEFAULT_SETTINGS, Settings
from ..travel import TravelSource
from .assembling import assemble, warnings_of
from .measuring import check_places, measure
from .problem import DETECT, Problem, own_travel, prepare, require_travel
from .searching import search

__all__ = [
    "DETECT",
    "Problem",
    "Settings",
    "assemble",
    "check_places",
    "make_plan",
    "measure",
    "own_travel",
    "prepare",
    "require_travel",
    "search",
    "warnings_of",
]


def make_plan(
    tables: Mapping[str, pl.DataFrame],
    settings: Settings = DEFAULT_SETTINGS,
    *,
    travel: TravelSource | None = None,
    day_start: datetime | None = None,
) -> Plan:
    """Run every stage over typed tables."""
    problem = prepare(build_model(tables, day_start), travel)
    legs = measure(problem)
    return assemble(problem, legs, search(problem, legs, settings), settings)
