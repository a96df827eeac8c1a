"""The one way from tables to a plan: prepare, measure, search, assemble.

The library, the command, the Dagster assets and the service all call these functions.
"""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property

import polars as pl

from . import solver, traffic
from .errors import InputError, RunError
from .evaluation import evaluate, infeasible_shipments
from .model import Guidance, Model, build_model
from .model.objectives import apply_objectives
from .plan import Plan
from .replanning import derive_guidance, injected_routes, keep_driven_legs, no_worse_than_given
from .settings import DEFAULT_SETTINGS, Settings, search_mode, search_options
from .solver import PinnedRouteError, SearchResult
from .travel import (
    GeodesicTravel,
    Legs,
    MatrixTravel,
    Roads,
    TravelInputError,
    TravelSource,
    add_polylines,
)
from .travel.stops import read_stops
from .validation import (
    Code,
    Finding,
    ValidationError,
    findings_table,
    most_errors,
    pinned_route_findings,
    road_option_warnings,
    travel_findings,
    validate,
)

DETECT = "DETECT_SOME_INFEASIBLE_SHIPMENTS"
# The API's own bound: what cannot be done in straight lines at this speed cannot on any road.
_BEST_CASE_METERS_PER_SECOND = 36
_DRAWING_S, _DRAWING_S_PER_VISIT, _RETIMING_S_PER_VISIT = 0.2, 0.0003, 0.0003
CUT_SHORT = Finding(
    Code.WARNING_SEARCH_CUT_SHORT,
    "The search had to stop before it had tried every shipment, so some are skipped that might "
    "fit. Give it a longer timeout.",
)


@dataclass(frozen=True)
class Problem:
    """A valid model with costs in place of objectives, and all else that the later stages need.

    `travel` is None only for a request that expects roads where none were supplied.
    """

    model: Model
    travel: TravelSource | None
    guidance: Guidance
    warnings: Sequence[Finding] = ()
    as_request: bool = False
    prepared_at: float = field(default_factory=time.monotonic)

    @property
    def solving_mode(self) -> str:
        return self.model.request_options["solving_mode"] or "DEFAULT_SOLVE"

    @cached_property
    def speeds(self) -> traffic.Speeds | None:
        return traffic.speeds_of(self.model)

    def planned_legs(self, legs: Legs) -> Legs:
        """The legs that the search works with: at their slowest in traffic, as driven if past."""
        if self.speeds is not None:
            legs = traffic.safe_legs(self.model, legs, self.speeds, self.guidance)
        return keep_driven_legs(self.model, legs, self.guidance)

    @property
    def draws_routes(self) -> bool:
        """Tables on roads get lines unless they decline, so that the report follows the roads."""
        asked = self.model.request_options["populate_polylines"]
        return isinstance(self.travel, Roads) and not self.as_request if asked is None else asked

    @property
    def finishing_s(self) -> float:
        """The time that drawing roads and retiming routes in traffic will take after the search."""
        visits = self.model["visit_requests"].height
        is_drawn = self.draws_routes or self.model.request_options["populate_transition_polylines"]
        finishing_s = 0 if self.speeds is None else _RETIMING_S_PER_VISIT * visits
        if is_drawn and isinstance(self.travel, Roads):
            finishing_s += _DRAWING_S + _DRAWING_S_PER_VISIT * visits
        return finishing_s


def make_plan(
    tables: Mapping[str, pl.DataFrame],
    settings: Settings = DEFAULT_SETTINGS,
    *,
    travel: TravelSource | None = None,
    day_start: datetime | None = None,
) -> Plan:
    """Run every stage over typed tables."""
    return plan_problem(prepare(build_model(tables, day_start), travel), settings)


def plan_problem(problem: Problem, settings: Settings = DEFAULT_SETTINGS) -> Plan:
    legs = measure(problem)
    return assemble(problem, legs, search(problem, legs, settings), settings)


def prepare(
    model: Model,
    travel: TravelSource | None = None,
    *,
    as_request: bool = False,
    known: Sequence[Finding] = (),
) -> Problem:
    """Validate a model, or raise `ValidationError`, and settle its costs, travel and guidance.

    `travel` serves a model that has no matrices and does not ask for geodesic distances. Without
    it, tables travel in straight lines at the default speed, with a warning.
    """
    began = time.monotonic()
    if isinstance(travel, Roads):
        model = travel.complete(model)
    findings = validate(model, as_request=as_request, known=known)
    if any(finding.is_error for finding in findings):
        raise ValidationError(findings)
    travel = own_travel(model) or travel
    if travel is None and not as_request:
        travel = GeodesicTravel()
        message = f"No travel source is given, so travel is {travel.description}."
        findings.append(Finding(Code.WARNING_DEFAULT_TRAVEL, message))
    if travel is None and model.request_options["solving_mode"] == DETECT:
        travel = GeodesicTravel(_BEST_CASE_METERS_PER_SECOND)
    elif travel is not None:
        findings += road_option_warnings(model, travel, as_request)
    model = apply_objectives(model)
    return Problem(model, travel, derive_guidance(model), findings, as_request, began)


def own_travel(model: Model) -> TravelSource | None:
    """The travel that the model itself states."""
    if model["matrices"].height:
        return MatrixTravel()
    if model.request_options["use_geodesic_distances"]:
        return GeodesicTravel(model.request_options["geodesic_meters_per_second"])
    return None


def require_travel(problem: Problem) -> TravelSource:
    if problem.travel is not None:
        return problem.travel
    if (
        problem.model["shipments"].is_empty()
        and not problem.model["vehicles"]["used_if_route_is_empty"].any()
    ):
        return GeodesicTravel()
    raise InputError(
        "the request expects Google's roads, and no source of travel is given. Choose one:\n"
        "  --geodesic M_PER_S      straight lines at this speed (10 is 36 km/h)\n"
        "  --osrm URL, --osm FILE  real roads from OpenStreetMap\n"
        "  in the request          use_geodesic_distances with geodesic_meters_per_second, "
        "or duration_distance_matrices"
    )


def measure(problem: Problem) -> Legs:
    """Raises `ValidationError` for places that the travel source does not know."""
    with _faults_as_findings(problem):
        return require_travel(problem).measure(problem.model)


def check_places(problem: Problem) -> None:
    """Raise what `measure` would, with no legs to compute and no server to ask."""
    with _faults_as_findings(problem):
        if isinstance(problem.travel, MatrixTravel):
            problem.travel.measure(problem.model)
            return
        try:
            read_stops(problem.model).require_points()
        except TravelInputError as error:
            # Google knows place ids that we do not, so they are no fault of the request's own.
            faults = [f for f in error.faults if problem.travel or f.kind != "unknown_place"]
            if faults:
                raise TravelInputError(faults) from None


@contextmanager
def _faults_as_findings(problem: Problem) -> Iterator[None]:
    try:
        yield
    except TravelInputError as error:
        faults = error.faults[: most_errors(problem.model)]
        raise ValidationError(travel_findings(problem.model, faults, problem.as_request)) from None


def search(problem: Problem, legs: Legs, settings: Settings = DEFAULT_SETTINGS) -> SearchResult:
    """Find routes. There are none in a mode that only examines the model."""
    model, guidance = problem.model, problem.guidance
    if (model["injected_routes"]["purpose"] == "refresh").any():
        given = [route for route in injected_routes(model, "refresh") if route.visits]
        return SearchResult(given, cost=0, workers=0, work=0, solve_s=0, progress=())
    nothing = SearchResult((), cost=0, workers=0, work=0, solve_s=0, progress=())
    is_solving = problem.solving_mode == "DEFAULT_SOLVE"
    tries_pins = problem.solving_mode == DETECT and guidance.pinned
    if not (is_solving or tries_pins):
        return nothing

    started_at = (settings.started_at or problem.prepared_at) + _compile(settings)
    planned = problem.planned_legs(legs)
    other_stages_s = time.monotonic() - started_at + problem.finishing_s
    options = search_options(model, settings, other_stages_s)
    if not is_solving:
        options = replace(options, use_all_time=False, workers=1, work=1, on_progress=None)
    try:
        result = solver.solve(model, planned, options, guidance)
    except PinnedRouteError as error:
        findings = pinned_route_findings(model, error.vehicles, problem.as_request)
        raise ValidationError(findings) from None
    if not is_solving:
        return nothing
    return replace(result, routes=no_worse_than_given(model, planned, guidance, result.routes))


def _compile(settings: Settings) -> float:
    """The seconds spent compiling. Loading what is compiled already counts against a timeout."""
    began, is_compiled = time.monotonic(), solver.is_compiled()
    if not is_compiled and settings.on_compile:
        settings.on_compile()
    solver.warm_up()
    return 0 if is_compiled else time.monotonic() - began


def assemble(
    problem: Problem, legs: Legs, result: SearchResult, settings: Settings = DEFAULT_SETTINGS
) -> Plan:
    """Evaluate the routes. A plan that breaks a hard rule is a `RunError`, never a result."""
    model, travel = problem.model, require_travel(problem)
    if problem.solving_mode == "DEFAULT_SOLVE":
        tables = _evaluated(problem, legs, result)
    else:
        tables = {"plans": pl.DataFrame({"label": [model.request_options["label"]]})}
    if problem.solving_mode == DETECT:
        tables["skipped_shipments"] = infeasible_shipments(model, legs, problem.guidance)
    tables["plans"] = tables["plans"].with_columns(
        created_at=datetime.now(UTC),
        travel_source=pl.lit(travel.description),
        search_mode=pl.lit(search_mode(model, settings)),
        seed=settings.seed,
        workers=result.workers,
        work=result.work,
        solve_s=result.solve_s,
    )
    late = [CUT_SHORT] if result.was_cut_short else []
    tables["validation_errors"] = findings_table([*problem.warnings, *late])
    if result.progress:
        names = ["elapsed_s", "cost", "skipped_mandatory_shipment_count", "work"]
        tables["search_progress"] = pl.DataFrame(list(result.progress), names, orient="row")
    return Plan.from_tables(tables)


def _evaluated(problem: Problem, legs: Legs, result: SearchResult) -> dict[str, pl.DataFrame]:
    model, options = problem.model, problem.model.request_options
    routes, planned, driven = result.routes, problem.planned_legs(legs), None
    if problem.speeds is not None:
        routes = traffic.close_up(model, legs, planned, problem.speeds, routes, problem.guidance)
        driven = traffic.drive(model, legs, problem.speeds, routes)
    evaluation = evaluate(model, planned, routes, problem.guidance, driven)
    if evaluation.violations:
        broken = "\n".join(f"  {violation}" for violation in evaluation.violations[:10])
        if (model["injected_routes"]["purpose"] == "refresh").any():
            raise InputError(f"the routes to refresh break hard rules:\n{broken}")
        raise RunError(f"the search's plan breaks hard rules, so it is withheld:\n{broken}")
    return add_polylines(
        evaluation.tables,
        require_travel(problem),
        model,
        routes,
        whole_routes=problem.draws_routes,
        transitions=bool(options["populate_transition_polylines"]),
    )
