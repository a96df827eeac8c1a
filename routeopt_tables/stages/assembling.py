"""The last stage: the evaluator turns routes into the tables of a plan."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import polars as pl

from .. import traffic
from ..errors import RunError
from ..evaluation import evaluate
from ..plan import Plan
from ..settings import DEFAULT_SEED, DEFAULT_SETTINGS, Settings
from ..solver import SearchResult
from ..travel import Legs, add_polylines
from ..validation import Code, Finding, findings_table
from .preparing import PreparedModel
from .searching import search_mode

_MOST_VIOLATIONS_SHOWN = 10
_CUT_SHORT = Finding(
    Code.WARNING_SEARCH_CUT_SHORT,
    "The search had to stop before it had tried every shipment, so some are skipped that might "
    "fit. Give it a longer timeout.",
)


class PlannedModel(NamedTuple):
    """A plan, and what it was made from. `warnings` are the rows of its `validation_errors`."""

    prepared: PreparedModel
    legs: Legs
    plan: Plan
    warnings: Sequence[Finding]


class BrokenRulesError(RunError):
    """The evaluator found that routes break hard rules. The argument lists them, one a line."""

    def __str__(self) -> str:
        return f"the search's plan breaks hard rules, so it is withheld:\n{self.args[0]}"


def assemble(
    prepared: PreparedModel, legs: Legs, result: SearchResult, settings: Settings = DEFAULT_SETTINGS
) -> PlannedModel:
    """Evaluate the routes. Raises `BrokenRulesError` in place of a plan that breaks a hard rule."""
    return with_run_facts(_evaluated(prepared, legs, result), prepared, legs, result, settings)


def with_run_facts(
    evaluated: Mapping[str, pl.DataFrame],
    prepared: PreparedModel,
    legs: Legs,
    result: SearchResult,
    settings: Settings,
) -> PlannedModel:
    """Complete the evaluator's tables with the warnings, and with how the plan was made."""
    assert prepared.travel is not None
    warnings = list(prepared.warnings)
    if result.was_cut_short:
        warnings.append(_CUT_SHORT)
    # Routes that were only refreshed, or not searched for at all, have no workers.
    if result.workers:
        warnings += prepared.validator.skip_warnings(prepared.model, evaluated["skipped_shipments"])
    tables = dict(evaluated)
    tables["validation_errors"] = findings_table(warnings)
    tables["plans"] = tables["plans"].with_columns(
        created_at=datetime.now(UTC),
        travel_source=pl.lit(prepared.travel.description),
        search_mode=pl.lit(search_mode(prepared.model, settings)),
        seed=settings.seed or DEFAULT_SEED,
        workers=result.workers,
        work=result.work,
        solve_s=result.solve_s,
    )
    if result.progress:
        names = ["elapsed_s", "cost", "skipped_mandatory_shipment_count", "work"]
        tables["search_progress"] = pl.DataFrame(list(result.progress), names, orient="row")
    return PlannedModel(prepared, legs, Plan.from_tables(tables), warnings)


def _evaluated(
    prepared: PreparedModel, legs: Legs, result: SearchResult
) -> dict[str, pl.DataFrame]:
    assert prepared.travel is not None
    model = prepared.model
    guidance = prepared.guidance
    planned_legs = prepared.planned_legs(legs)
    routes = result.routes
    driven = None
    if prepared.speeds is not None:
        routes = traffic.retime(model, legs, planned_legs, prepared.speeds, routes, guidance)
        driven = traffic.drive(model, legs, prepared.speeds, routes)
    evaluation = evaluate(model, planned_legs, routes, guidance, driven)
    if shown := evaluation.violations[:_MOST_VIOLATIONS_SHOWN]:
        raise BrokenRulesError("\n".join(f"  {violation}" for violation in shown))
    return add_polylines(
        evaluation.tables,
        prepared.travel,
        model,
        routes,
        whole_routes=prepared.draws_routes,
        transitions=bool(model.request_options["populate_transition_polylines"]),
    )
