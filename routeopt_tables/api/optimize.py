"""OptimizeTours: a request in, a response out, in each of the API's modes."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl
from google.maps.routeoptimization_v1 import types

from ..model import build_model
from ..model.objectives import objective_costs
from ..modes import DETECT, TRANSFORM, VALIDATE_ONLY, plan_as_asked
from ..plan import Plan
from ..settings import DEFAULT_SETTINGS, Settings
from ..stages import NO_CONTROLS, PlannedModel, RunControls
from ..travel import TravelSource
from ..validation import Code, Finding, ValidationError, findings_table
from .codec.messages import to_message
from .codec.reading import Source, naming, read_request
from .codec.shapes import Document
from .mapping.response import plan_to_response, validation_errors
from .preparing import check_places, prepare_request, require_travel
from .refreshing import redrawn_routes

# How long it takes to turn a plan into a response.
_RESPONDING_S_PER_VISIT = 0.00007


class Answer(NamedTuple):
    """`findings` holds errors or warnings. `planned` is None unless the model was solved."""

    response: Document
    findings: Sequence[Finding]
    tables: dict[str, pl.DataFrame]
    planned: PlannedModel | None = None

    @property
    def plan(self) -> Plan | None:
        return self.planned.plan if self.planned else None


def optimize_tours(
    request: Source,
    *,
    travel: TravelSource | None = None,
    timeout_s: float | None = None,
    workers: int | None = None,
    seed: int | None = 0,
) -> Any:
    """Solve an `OptimizeToursRequest`, and return an `OptimizeToursResponse`.

    The request may be the message, a dictionary, a path, or JSON or proto text. `travel` serves a
    request that expects Google's roads, and `timeout_s` replaces the request's own. A wrong
    request raises `InputError`; if that is a `ValidationError`, its `findings` hold the codes.
    """
    controls = RunControls(started_at=time.monotonic())
    settings = Settings.from_arguments(timeout_s=timeout_s, workers=workers, seed=seed)
    document = read_request(request)
    with naming(request):
        response = answer(document, settings, travel, controls).response
    return to_message(response, types.OptimizeToursResponse)


def request_to_tables(request: Source) -> dict[str, pl.DataFrame]:
    """The model tables of a valid request."""
    document = read_request(request)
    with naming(request):
        tables, prepared = prepare_request(document)
        check_places(prepared)
    return tables


def answer(
    request: Document,
    settings: Settings = DEFAULT_SETTINGS,
    travel: TravelSource | None = None,
    controls: RunControls = NO_CONTROLS,
) -> Answer:
    """Two of the API's modes report some errors in the response, where the others raise them."""
    try:
        return _answer_or_raise(request, settings, travel, controls)
    except ValidationError as error:
        mode = request.get("solving_mode")
        is_infeasible = mode == DETECT and all(
            finding.code == Code.INJECTED_SOLUTION_CONSTRAINED_ROUTE_PORTION_INFEASIBLE
            for finding in error.findings
        )
        if mode != VALIDATE_ONLY and not is_infeasible:
            raise
        return Answer(_reply(request, error.findings), error.findings, {})


def _answer_or_raise(
    request: Document, settings: Settings, travel: TravelSource | None, controls: RunControls
) -> Answer:
    mode = request.get("solving_mode")
    tables, prepared = prepare_request(request, travel)
    if mode in (VALIDATE_ONLY, TRANSFORM):
        check_places(prepared)
        extra = _transformed(request, tables) if mode == TRANSFORM else {}
        return Answer(_reply(request) | extra, prepared.warnings, tables)
    if request.get("refresh_details_routes") and mode != DETECT:
        routes = {"routes": redrawn_routes(request, prepared)}
        return Answer(_reply(request, prepared.warnings) | routes, prepared.warnings, tables)

    prepared = replace(prepared, travel=require_travel(prepared))
    responding_s = _RESPONDING_S_PER_VISIT * prepared.model["visit_requests"].height
    planned = plan_as_asked(prepared, settings, replace(controls, reserved_s=responding_s))
    response = plan_to_response(planned.plan)
    if mode == DETECT:
        # Outside the default mode, clients take any entry of this list for an error.
        return Answer(response | {"validation_errors": []}, planned.warnings, tables)
    return Answer(response, planned.warnings, tables, planned)


def _reply(request: Document, findings: Sequence[Finding] = ()) -> Document:
    errors = validation_errors(findings_table(findings))
    return {"request_label": request.get("label"), "validation_errors": errors}


def _transformed(request: Document, tables: dict[str, pl.DataFrame]) -> Document:
    """The request as it was written, with costs for its objectives, and ready to be solved."""
    costs = objective_costs(build_model(tables))
    model = request["model"]
    vehicles = [vehicle | costs for vehicle in model.get("vehicles", ())]
    priced = model | {"vehicles": vehicles, "objectives": []}
    return {"processed_request": request | {"model": priced, "solving_mode": None}}
