"""The API's solving modes and its routes to refresh, which tables may ask for as requests do.

The stages always search. This module decides whether a model wants a search at all.
"""

from dataclasses import replace

import polars as pl

from . import stages
from .errors import InputError
from .evaluation import infeasible_shipments
from .model import Model
from .replanning import injected_routes
from .settings import RETURN_FAST, Settings
from .solver import SearchResult
from .stages import PlannedModel, PreparedModel, RunControls
from .travel import Legs

DEFAULT_SOLVE = "DEFAULT_SOLVE"
VALIDATE_ONLY = "VALIDATE_ONLY"
DETECT = "DETECT_SOME_INFEASIBLE_SHIPMENTS"
TRANSFORM = "TRANSFORM_AND_RETURN_REQUEST"

_NO_SEARCH = SearchResult((), cost=0, workers=0, work=0, solve_s=0, progress=())


def solving_mode(model: Model) -> str:
    return model.request_options["solving_mode"] or DEFAULT_SOLVE


def plan_as_asked(
    prepared: PreparedModel, settings: Settings, controls: RunControls, legs: Legs | None = None
) -> PlannedModel:
    """Search for routes, unless the model asks only to be examined or to have routes refreshed."""
    if legs is None:
        legs = stages.measure(prepared)
    if solving_mode(prepared.model) != DEFAULT_SOLVE:
        return _examined(prepared, legs, settings, controls)
    if (prepared.model["injected_routes"]["purpose"] == "refresh").any():
        return _refreshed(prepared, legs, settings)
    return stages.plan_model(prepared, settings, controls, legs)


def _examined(
    prepared: PreparedModel, legs: Legs, settings: Settings, controls: RunControls
) -> PlannedModel:
    """A plan with no routes. Detection lists the shipments that no vehicle can serve."""
    model = prepared.model
    guidance = prepared.guidance
    tables = {"plans": pl.DataFrame({"label": [model.request_options["label"]]})}
    if solving_mode(model) == DETECT:
        if guidance.pinned:
            # The shortest search raises an error if the fixed part of a route breaks a rule.
            shortest = replace(settings, search_mode=RETURN_FAST, workers=1)
            stages.search(prepared, legs, shortest, replace(controls, work=1, on_progress=None))
        tables["skipped_shipments"] = infeasible_shipments(model, legs, guidance)
    return stages.with_run_facts(tables, prepared, legs, _NO_SEARCH, settings)


def _refreshed(prepared: PreparedModel, legs: Legs, settings: Settings) -> PlannedModel:
    """The given routes, evaluated and drawn."""
    given = [route for route in injected_routes(prepared.model, "refresh") if route.visits]
    try:
        return stages.assemble(prepared, legs, replace(_NO_SEARCH, routes=given), settings)
    except stages.BrokenRulesError as error:
        raise InputError(f"the routes to refresh break hard rules:\n{error.args[0]}") from None
