"""The API's solving modes and its routes to refresh, which tables may ask for as requests do.

The stages always search. This module decides whether a model wants a search at all.
"""

import time
from dataclasses import replace

import polars as pl

from . import stages
from .errors import InputError
from .evaluation import infeasible_shipments
from .model import Model
from .replanning import InfeasibleConstraintError, injected_routes, refuse_if_infeasible
from .settings import Settings
from .solver import SearchOptions, SearchResult
from .stages import PlannedModel, PreparedModel, RunControls
from .stages.searching import seconds_for_search
from .travel import Legs
from .validation import ValidationError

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
    tables = {"plans": pl.DataFrame({"label": [model.request_options["label"]]})}
    if solving_mode(model) == DETECT:
        tables["skipped_shipments"] = _detected(prepared, legs, settings, controls)
    return stages.with_run_facts(tables, prepared, legs, _NO_SEARCH, settings)


def _detected(
    prepared: PreparedModel, legs: Legs, settings: Settings, controls: RunControls
) -> pl.DataFrame:
    """Raises `ValidationError` if it is proven that an injected constraint cannot be kept."""
    model = prepared.model
    guidance = prepared.guidance
    planned_legs = prepared.planned_legs(legs)
    traffic = prepared.real_traffic(legs)
    used_s = time.monotonic() - (controls.started_at or prepared.prepared_at)
    limits = SearchOptions(seconds_for_search(model, settings, used_s), stop=controls.stop)
    try:
        refuse_if_infeasible(model, planned_legs, limits, guidance, traffic)
    except InfeasibleConstraintError as error:
        findings = prepared.validator.conflict_findings(model, error.conflicts)
        raise ValidationError(findings) from None
    fastest_legs = traffic.fastest_legs(model, guidance) if traffic else None
    return infeasible_shipments(model, planned_legs, guidance, fastest_legs)


def _refreshed(prepared: PreparedModel, legs: Legs, settings: Settings) -> PlannedModel:
    """The given routes, evaluated and drawn."""
    given = [route for route in injected_routes(prepared.model, "refresh") if route.visits]
    try:
        return stages.assemble(prepared, legs, replace(_NO_SEARCH, routes=given), settings)
    except stages.BrokenRulesError as error:
        raise InputError(f"the routes to refresh break hard rules:\n{error.args[0]}") from None
