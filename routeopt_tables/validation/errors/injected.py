"""Rules for the routes of an earlier plan, and for their relaxations."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from ...errors import Hint, Message
from ...model import Model
from ..codes import Code
from ..findings import Finding
from ..rule import (
    Checks,
    Rule,
    finding_at,
    is_repeated,
    look_up,
    most_errors,
    not_above,
    not_negative,
    repeats,
)
from .durations import time_rule
from .shipments import has_visit

_ROUTE = ("purpose", "vehicle_id")
_GENERAL = Code.INJECTED_SOLUTION_ERROR

_RELAX = "Relax the constraint or the rule."
_UNFREEZE = (
    "What the vehicle did before the freeze, or must still deliver, cannot change. Give it back "
    "the windows, limits and breaks of the current plan, or start from that plan without a freeze."
)


class Conflict(NamedTuple):
    """A rule that an injected constraint is proven to break.

    `vehicle` and `visit` are indices into the model, and `rule` is the evaluator's name for the
    rule. `amount` is in seconds, metres, load units or vehicles, if the rule has one.
    """

    vehicle: int
    rule: str
    message: str
    visit: int | None = None
    amount: int | None = None


def check(model: Model) -> Checks:
    if model["injected_routes"].height:
        yield from _routes(model, "injected_routes")
    for table in ("injected_visits", "injected_breaks"):
        if model[table].height:
            yield time_rule(_GENERAL, table, "start_time")
            is_orphan = pl.lit(_with_route(model, table)["has_route"].is_null())
            message = "injected_routes has no row for {vehicle_id} with {purpose}; add one."
            yield Rule(_GENERAL, table, "vehicle_id", is_orphan, message)
    if model["injected_visits"].height:
        yield from _visits(model, "injected_visits")
        yield from _visit_times(model, "injected_visits")
    if model["relaxations"].height:
        yield from _relaxations("relaxations")


def _with_route(model: Model, table: str) -> pl.DataFrame:
    routes = model["injected_routes"].unique(_ROUTE, keep="first")
    times = routes.select(*_ROUTE, "start_time", "end_time", has_route=True)
    return model[table].select(_ROUTE).join(times, on=_ROUTE, how="left", maintain_order="left")


def _routes(model: Model, table: str) -> Checks:
    yield time_rule(_GENERAL, table, "start_time")
    yield time_rule(_GENERAL, table, "end_time")
    yield not_above(_GENERAL, table, "start_time", "end_time", "after")
    is_refresh = pl.col("purpose") == "refresh"
    first_refresh = is_refresh & is_refresh.is_first_distinct()
    yield Rule(
        Code.INJECTED_SOLUTION_CONCURRENT_SOLUTION_TYPES,
        table,
        None,
        first_refresh & ((~is_refresh).any() | (model["injected_skips"].height > 0)),
        "Routes to refresh cannot come with a first solution or a constraint; send them alone.",
    )
    options = model.request_options
    if not (options["populate_polylines"] or options["populate_transition_polylines"]):
        message = "Refreshing routes only draws them; set populate_polylines."
        code = Code.INJECTED_SOLUTION_REFRESH_WITHOUT_POPULATE
        yield Rule(code, table, None, first_refresh, message)


def _visits(model: Model, table: str) -> Checks:
    def rule(broken: pl.Expr, message: str) -> Rule:
        return Rule(_GENERAL, table, "shipment_id", broken, message)

    is_pickup = pl.col("kind") == "pickup"
    yield rule(
        is_repeated("purpose", "shipment_id", "kind"),
        "{shipment_id} is picked up twice or delivered twice; keep one of the visits.",
    )
    is_pair = has_visit(model, "pickup") & has_visit(model, "delivery")
    yield rule(
        is_pair & ~is_pickup & (is_pickup.cum_sum().over(*_ROUTE, "shipment_id") == 0),
        "{shipment_id} is delivered with no pickup before it on the same route.",
    )
    yield rule(
        is_pair & is_pickup & is_pickup.all().over(*_ROUTE, "shipment_id"),
        "{shipment_id} is picked up but not delivered on the same route.",
    )
    allowed = look_up(model["shipments"]["allowed_vehicle_indices"], "shipment_index").list
    yield rule(
        (allowed.len() > 0) & ~allowed.contains(pl.col("vehicle_index")),
        "{shipment_id} is on a vehicle that it does not allow.",
    )
    skipped = model["injected_skips"]["shipment_id"].implode()
    yield rule(
        (pl.col("purpose") == "constraint") & pl.col("shipment_id").is_in(skipped),
        "{shipment_id} is both on a route and skipped.",
    )


def _visit_times(model: Model, table: str) -> Checks:
    route = _with_route(model, table)
    time = pl.col("start_time")
    yield Rule(
        _GENERAL,
        table,
        "start_time",
        (time < time.cum_max().over(_ROUTE))
        | (time < pl.lit(route["start_time"]))
        | (time > pl.lit(route["end_time"])),
        "{start_time} is out of order: a route's start, visits and end must be in order of time.",
    )


def _relaxations(table: str) -> Checks:
    yield time_rule(_GENERAL, table, "threshold_time")
    yield not_negative(_GENERAL, table, "threshold_visit_count")
    message = "{vehicles} names a vehicle twice."
    yield Rule(_GENERAL, table, "vehicles", repeats("vehicles"), message)


def conflict_findings(
    model: Model, conflicts: Sequence[Conflict], as_request: bool = False
) -> list[Finding]:
    """Error 2010 for each conflict, at its injected visit or else at its injected route."""
    code = Code.INJECTED_SOLUTION_CONSTRAINED_ROUTE_PORTION_INFEASIBLE
    findings = []
    for conflict in conflicts[: most_errors(model)]:
        table, row = _injected_row(model, conflict)
        place = finding_at(model, Rule(code, table, None, pl.lit(True), ""), row, as_request)
        if model.request_options["not_before"] is None:
            message = f"{conflict.message} {_RELAX}"
        else:
            message = Message(f"{conflict.message} {_UNFREEZE}", Hint("warm_start"))
        amount = None if conflict.amount is None else str(conflict.amount)
        findings.append(replace(place, message=message, offending_values=amount))
    return findings


def _injected_row(model: Model, conflict: Conflict) -> tuple[str, int]:
    is_own = (pl.col("purpose") == "constraint") & (pl.col("vehicle_index") == conflict.vehicle)
    if conflict.visit is not None:
        # The conflict may concern another alternative than the one that was injected.
        shipment, kind = (
            model["visit_requests"].select("shipment_index", "kind").row(conflict.visit)
        )
        is_visit = is_own & (pl.col("shipment_index") == shipment) & (pl.col("kind") == kind)
        rows = model["injected_visits"].select(is_visit.arg_true()).to_series()
        if len(rows):
            return "injected_visits", rows[0]
    return "injected_routes", model["injected_routes"].select(is_own.arg_true()).item()
