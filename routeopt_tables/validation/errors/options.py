"""Rules for the request's options, the objectives and the model as a whole."""

import polars as pl

from ...model import Model
from ...schema import MODEL_TABLES
from ...schema.declarations import NUMBER
from ..codes import Code
from ..findings import Finding, request_finding
from ..limits import LAST_SECOND, MAX_NUMBER, MAX_SHIPMENTS, MAX_VEHICLES
from ..rule import Checks, Rule, cost_rule, is_repeated
from .durations import time_rule

COST_COLUMNS = [
    (name, column.name)
    for name, table in MODEL_TABLES.items()
    for column in table.own_columns
    if column.kind == NUMBER and "cost" in column.name
]


def stated_costs(model: Model) -> list[tuple[str, str]]:
    """The (table, column) of every cost that is not zero throughout."""
    return [
        (table, column)
        for table, column in COST_COLUMNS
        if (costs := model[table][column]).null_count() < len(costs) and (costs != 0).any()
    ]


def check(model: Model) -> Checks:
    yield from _sizes(model)
    yield cost_rule(Code.SHIPMENT_MODEL_ERROR, "global_rules", "global_duration_cost_per_hour")
    yield Rule(
        Code.SHIPMENT_MODEL_MAX_ACTIVE_VEHICLES_NOT_POSITIVE,
        "global_rules",
        "max_active_vehicles",
        pl.col("max_active_vehicles") <= 0,
        "{max_active_vehicles} must be 1 or more; leave it unset for no limit.",
    )
    if model["request_options"].height:
        yield from _options(model, "request_options")
    if model["objectives"].height:
        yield from _objectives(model)
    elif model.request_options["solving_mode"] == "TRANSFORM_AND_RETURN_REQUEST":
        yield request_finding(
            Code.REQUEST_OPTIONS_INVALID_SOLVING_MODE,
            "solving_mode",
            "TRANSFORM_AND_RETURN_REQUEST turns objectives into costs, but the model has none.",
        )


def _sizes(model: Model) -> Checks:
    for table, most in (("shipments", MAX_SHIPMENTS), ("vehicles", MAX_VEHICLES)):
        if (count := model[table].height) > most:
            message = f"The model has {count} {table}, and the limit is {most}; split it by region."
            yield Finding(Code.SHIPMENT_MODEL_TOO_LARGE, message, field_path=f"model.{table}")


def _options(model: Model, table: str) -> Checks:
    name = "geodesic_meters_per_second"
    speed = pl.col(name)
    is_geodesic = pl.col("use_geodesic_distances")
    is_valid = speed.is_between(0, MAX_NUMBER)
    for code, broken in (
        (Code.REQUEST_OPTIONS_MISSING_GEODESIC_METERS_PER_SECOND, speed.is_null()),
        (Code.REQUEST_OPTIONS_INVALID_GEODESIC_METERS_PER_SECOND, ~is_valid),
        (Code.REQUEST_OPTIONS_GEODESIC_METERS_PER_SECOND_TOO_SMALL, is_valid & (speed < 1)),
    ):
        message = f"{{{name}}} must be a finite speed of 1 or more to travel in straight lines."
        yield Rule(code, table, name, is_geodesic & broken, message)
    if model["matrices"].height:
        message = "{use_geodesic_distances} contradicts the matrices; remove one of them."
        yield Rule(
            Code.REQUEST_OPTIONS_ERROR, table, "use_geodesic_distances", is_geodesic, message
        )
    yield Rule(
        Code.REQUEST_OPTIONS_INVALID_MAX_VALIDATION_ERRORS,
        table,
        "max_validation_errors",
        pl.col("max_validation_errors") <= 0,
        "{max_validation_errors} must be 1 or more.",
    )
    yield Rule(
        Code.REQUEST_OPTIONS_ERROR,
        table,
        "timeout_s",
        ~pl.col("timeout_s").is_between(0, LAST_SECOND),
        f"{{timeout_s}} must be from 0 to {LAST_SECOND} seconds.",
    )
    yield time_rule(Code.REQUEST_OPTIONS_ERROR, table, "not_before")


def _objectives(model: Model) -> Checks:
    code = Code.SHIPMENT_MODEL_ERROR
    yield cost_rule(code, "objectives", "weight")
    message = "{objective} is listed twice; give it once, with its whole weight."
    yield Rule(code, "objectives", "objective", is_repeated("objective"), message)
    for table, column in stated_costs(model):
        is_set = (pl.col(column) != 0).fill_null(False)
        message = f"Objectives replace all costs; remove {{{column}}} or the objectives."
        yield Rule(code, table, column, is_set & is_set.is_first_distinct(), message)
