"""The last stage: the evaluator turns routes into the tables of a plan."""

from datetime import UTC, datetime

import polars as pl

from .. import traffic
from ..errors import InputError, RunError
from ..evaluation import evaluate, infeasible_shipments
from ..plan import Plan
from ..settings import DEFAULT_SETTINGS, Settings, search_mode
from ..solver import SearchResult
from ..travel import (
    Legs,
    add_polylines,
)
from ..validation import (
    Code,
    Finding,
    findings_table,
)
from .problem import DETECT, Problem, require_travel

_CUT_SHORT = Finding(
    Code.WARNING_SEARCH_CUT_SHORT,
    "The search had to stop before it had tried every shipment, so some are skipped that might "
    "fit. Give it a longer timeout.",
)


def warnings_of(problem: Problem, result: SearchResult) -> list[Finding]:
    return [*problem.warnings, *([_CUT_SHORT] if result.was_cut_short else [])]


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
    tables["validation_errors"] = findings_table(warnings_of(problem, result))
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
