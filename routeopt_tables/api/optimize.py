"""OptimizeTours: a request in, a response out, in each of the API's modes."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import polars as pl
from google.maps.routeoptimization_v1 import types

from ..model import build_model
from ..model.objectives import objective_costs
from ..plan import Plan
from ..settings import DEFAULT_SETTINGS, Settings
from ..stages import DETECT, Problem, assemble, check_places, measure, prepare, search, warnings_of
from ..travel import TravelSource
from ..validation import Code, Finding, ValidationError, findings_table
from .codec.messages import to_message
from .codec.reading import Source, naming, read_request
from .codec.shapes import Document
from .mapping.response import plan_to_response, validation_errors
from .mapping.to_tables import flatten
from .refreshing import redrawn_routes


class Answer(NamedTuple):
    """`plan` is None unless the model was solved. `findings` holds errors or warnings."""

    response: Document
    findings: Sequence[Finding]
    tables: dict[str, pl.DataFrame]
    plan: Plan | None = None


def optimize_tours(
    request: Source,
    *,
    travel: TravelSource | None = None,
    timeout_s: float | None = None,
    workers: int | None = None,
    seed: int = 0,
) -> Any:
    """Solve an `OptimizeToursRequest`, and return an `OptimizeToursResponse`.

    The request may be the message, a dictionary, a path, or JSON or proto text. `travel` serves a
    request that expects Google's roads, and `timeout_s` replaces the request's own. A wrong
    request raises `InputError`; if that is a `ValidationError`, its `findings` hold the codes.
    """
    settings = Settings(timeout_s, workers=workers, seed=seed, started_at=time.monotonic())
    document = read_request(request)
    with naming(request):
        response = answer(document, settings, travel).response
    return to_message(response, types.OptimizeToursResponse)


def request_to_tables(request: Source) -> dict[str, pl.DataFrame]:
    """The model tables of a valid request."""
    document = read_request(request)
    with naming(request):
        tables, problem = prepare_request(document)
        check_places(problem)
    return tables


def prepare_request(
    request: Document, travel: TravelSource | None = None
) -> tuple[dict[str, pl.DataFrame], Problem]:
    tables, known = flatten(request)
    return tables, prepare(build_model(tables), travel, as_request=True, known=known)


def answer(
    request: Document, settings: Settings = DEFAULT_SETTINGS, travel: TravelSource | None = None
) -> Answer:
    mode = request.get("solving_mode")
    try:
        tables, problem = prepare_request(request, travel)
        if mode in ("VALIDATE_ONLY", "TRANSFORM_AND_RETURN_REQUEST"):
            check_places(problem)
            extra = {} if mode == "VALIDATE_ONLY" else _transformed(request, tables)
            return Answer(_reply(request) | extra, problem.warnings, tables)
        if request.get("refresh_details_routes") and mode != DETECT:
            response = _reply(request, problem.warnings) | {
                "routes": redrawn_routes(request, problem)
            }
            return Answer(response, problem.warnings, tables)
        legs = measure(problem)
        result = search(problem, legs, settings)
        plan = assemble(problem, legs, result, settings)
    except ValidationError as error:
        is_infeasible = mode == DETECT and all(
            finding.code == Code.INJECTED_SOLUTION_CONSTRAINED_ROUTE_PORTION_INFEASIBLE
            for finding in error.findings
        )
        if mode != "VALIDATE_ONLY" and not is_infeasible:
            raise
        return Answer(_reply(request, error.findings), error.findings, {})
    if problem.solving_mode != "DEFAULT_SOLVE":
        # Outside the default mode, clients take any entry of this list for an error.
        return Answer(plan_to_response(plan) | {"validation_errors": []}, problem.warnings, tables)
    return Answer(plan_to_response(plan), warnings_of(problem, result), tables, plan)


def _reply(request: Document, findings: Sequence[Finding] = ()) -> Document:
    errors = validation_errors(findings_table(findings))
    return {"request_label": request.get("label"), "validation_errors": errors}


def _transformed(request: Document, tables: dict[str, pl.DataFrame]) -> Document:
    """The request as it was written, with costs for its objectives, and ready to be solved."""
    costs, model = objective_costs(build_model(tables)), request["model"]
    vehicles = [vehicle | costs for vehicle in model.get("vehicles", ())]
    priced = model | {"vehicles": vehicles, "objectives": []}
    return {"processed_request": request | {"model": priced, "solving_mode": None}}
