"""Rules for shipments, their visits and the precedences between them."""

import polars as pl

from ...model import Model
from ..codes import Code
from ..limits import LAST_SECOND, MAX_DETOUR_RATIO
from ..rule import Checks, Rule, cost_rule, must_be_set, name_list_rules, repeats


def has_visit(model: Model, kind: str, id_column: str = "shipment_id") -> pl.Expr:
    """Whether the shipment in `id_column` has a pickup, or a delivery."""
    visits = model["visit_requests"]
    ids = visits["shipment_id"].filter(visits["kind"] == kind)
    return pl.col(id_column).is_in(ids.implode())


def check(model: Model) -> Checks:
    yield from _shipments(model)
    yield cost_rule(Code.SHIPMENT_INVALID_COST_FOR_VEHICLE, "costs_per_vehicle", "cost")
    table = "visit_requests"
    general = Code.VISIT_REQUEST_ERROR
    yield cost_rule(general, table, "cost")
    yield from name_list_rules(
        table, "tags", Code.VISIT_REQUEST_EMPTY_TAG, Code.VISIT_REQUEST_DUPLICATE_TAG
    )
    yield from name_list_rules(table, "visit_types", general, general)
    if model["precedence_rules"].height:
        yield from _precedences(model)


def _shipments(model: Model) -> Checks:
    table = "shipments"
    has_pickup = has_visit(model, "pickup")
    has_delivery = has_visit(model, "delivery")
    yield Rule(
        Code.SHIPMENT_NO_PICKUP_NO_DELIVERY,
        table,
        None,
        ~has_pickup & ~has_delivery,
        "The shipment has neither a pickup nor a delivery; give it at least one.",
    )
    yield cost_rule(Code.SHIPMENT_INVALID_PENALTY_COST, table, "penalty_cost")
    yield Rule(
        Code.SHIPMENT_DUPLICATE_ALLOWED_VEHICLE_INDEX,
        table,
        "allowed_vehicles",
        repeats("allowed_vehicles"),
        "{allowed_vehicles} names a vehicle twice; remove one.",
    )
    yield Rule(
        Code.SHIPMENT_PD_RELATIVE_DETOUR_LIMIT_INVALID,
        table,
        "max_detour_ratio",
        ~pl.col("max_detour_ratio").is_between(0, MAX_DETOUR_RATIO),
        f"{{max_detour_ratio}} must be a number from 0 to {MAX_DETOUR_RATIO:.0f}.",
    )
    for limit in ("max_ride_s", "max_detour_s", "max_detour_ratio"):
        yield Rule(
            Code.SHIPMENT_PD_LIMIT_WITHOUT_PICKUP_AND_DELIVERY,
            table,
            limit,
            pl.col(limit).is_not_null() & ~(has_pickup & has_delivery),
            f"{{{limit}}} needs a shipment with both a pickup and a delivery.",
        )
    if model["type_requirements"].height:
        message = "No shipment may be ignored in a model with type requirements; remove it instead."
        yield Rule(Code.SHIPMENT_ERROR, table, "ignore", pl.col("ignore"), message)


def _precedences(model: Model) -> Checks:
    table = "precedence_rules"
    for side in ("first", "second"):
        shipment = f"{side}_shipment_id"
        is_delivery = f"{side}_is_delivery"
        yield must_be_set(Code[f"PRECEDENCE_RULE_MISSING_{side.upper()}_INDEX"], table, shipment)
        exists = (
            pl.when(is_delivery)
            .then(has_visit(model, "delivery", shipment))
            .otherwise(has_visit(model, "pickup", shipment))
        )
        yield Rule(
            Code[f"PRECEDENCE_RULE_INEXISTENT_{side.upper()}_VISIT_REQUEST"],
            table,
            is_delivery,
            ~exists & pl.col(f"{side}_shipment_index").is_not_null(),
            f"{{{shipment}}} has no such visit; set {{{is_delivery}}} to true for a delivery, or "
            "to false for a pickup.",
        )
    first, second = (pl.col(f"{side}_is_delivery").fill_null(False) for side in ("first", "second"))
    yield Rule(
        Code.PRECEDENCE_RULE_DUPLICATE_INDEX,
        table,
        "second_shipment_id",
        (pl.col("first_shipment_id") == pl.col("second_shipment_id")) & (first == second),
        "{first_shipment_id} and {second_shipment_id} name the same visit.",
    )
    yield Rule(
        Code.PRECEDENCE_ERROR,
        table,
        "offset_s",
        ~pl.col("offset_s").is_between(-LAST_SECOND, LAST_SECOND),
        f"{{offset_s}} must be from -{LAST_SECOND} to {LAST_SECOND} s.",
    )
