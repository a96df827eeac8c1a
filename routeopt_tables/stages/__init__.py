"""The one way from tables to a plan: prepare, measure, search, assemble.

The library, the command, the Dagster assets and the service all call these functions.
"""

from collections.abc import Mapping
from datetime import datetime

import polars as pl

from ..model import build_model
from ..plan import Plan
from ..settings import DEFAULT_SETTINGS, Settings
from ..travel import Legs, TravelSource
from .assembling import BrokenRulesError, PlannedModel, assemble, with_run_facts
from .controls import NO_CONTROLS, RunControls
from .measuring import measure
from .preparing import PreparedModel, own_travel, prepare, travel_of
from .searching import search
from .validating import Validator

__all__ = [
    "NO_CONTROLS",
    "BrokenRulesError",
    "PlannedModel",
    "PreparedModel",
    "RunControls",
    "Validator",
    "assemble",
    "make_plan",
    "measure",
    "own_travel",
    "plan_model",
    "prepare",
    "search",
    "travel_of",
    "with_run_facts",
]


def make_plan(
    tables: Mapping[str, pl.DataFrame],
    settings: Settings = DEFAULT_SETTINGS,
    controls: RunControls = NO_CONTROLS,
    *,
    travel: TravelSource | None = None,
    day_start: datetime | None = None,
) -> Plan:
    """Run every stage over typed tables. `travel` replaces the source that `settings` name."""
    prepared = prepare(build_model(tables, day_start), travel or travel_of(settings))
    return plan_model(prepared, settings, controls).plan


def plan_model(
    prepared: PreparedModel,
    settings: Settings = DEFAULT_SETTINGS,
    controls: RunControls = NO_CONTROLS,
    legs: Legs | None = None,
) -> PlannedModel:
    """Run the stages that follow `prepare`. Pass `legs` if they have been measured already."""
    if legs is None:
        legs = measure(prepared)
    return assemble(prepared, legs, search(prepared, legs, settings, controls), settings)
