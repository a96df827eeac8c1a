"""Rules that follow from the schema: ids, references, required cells and choices."""

import polars as pl

from ...model import Model
from ...model.indices import index_name
from ...schema import MODEL_TABLES, Column, Table
from ...schema.declarations import TEXTS
from ..codes import Code
from ..rule import Checks, Rule, is_blank, is_repeated, must_be_set

_TABLE_CODES = {
    "shipments": Code.SHIPMENT_ERROR,
    "vehicles": Code.VEHICLE_ERROR,
    "visit_requests": Code.VISIT_REQUEST_ERROR,
    "visit_windows": Code.TIME_WINDOW_ERROR,
    "vehicle_windows": Code.TIME_WINDOW_ERROR,
    "load_demands": Code.AMOUNT_ERROR,
    "load_limits": Code.LOAD_LIMIT_ERROR,
    "costs_per_vehicle": Code.SHIPMENT_INVALID_COST_FOR_VEHICLE,
    "break_requests": Code.BREAK_ERROR,
    "break_frequencies": Code.BREAK_ERROR,
    "extra_visit_durations": Code.VEHICLE_ERROR,
    "type_incompatibilities": Code.SHIPMENT_TYPE_INCOMPATIBILITY_INVALID_INCOMPATIBILITY_MODE,
    "type_requirements": Code.SHIPMENT_TYPE_REQUIREMENT_INVALID_REQUIREMENT_MODE,
    "request_options": Code.REQUEST_OPTIONS_ERROR,
    "injected_routes": Code.INJECTED_SOLUTION_ERROR,
    "injected_visits": Code.INJECTED_SOLUTION_ERROR,
    "injected_breaks": Code.INJECTED_SOLUTION_ERROR,
    "relaxations": Code.INJECTED_SOLUTION_ERROR,
}
_COLUMN_CODES = {
    "solving_mode": Code.REQUEST_OPTIONS_INVALID_SOLVING_MODE,
    "visit_type": Code.VEHICLE_EXTRA_VISIT_DURATION_EMPTY_KEY,
}
_DANGLING_CODES = {
    ("shipments", "allowed_vehicles"): Code.SHIPMENT_ALLOWED_VEHICLE_INDEX_OUT_OF_BOUNDS,
    ("costs_per_vehicle", "vehicle_id"): Code.SHIPMENT_COST_FOR_VEHICLE_INDEX_OUT_OF_BOUNDS,
    ("precedence_rules", "first_shipment_id"): Code.PRECEDENCE_RULE_FIRST_INDEX_OUT_OF_BOUNDS,
    ("precedence_rules", "second_shipment_id"): Code.PRECEDENCE_RULE_SECOND_INDEX_OUT_OF_BOUNDS,
}
# The tables in which a key may occur only once.
_REPEATED_KEY_CODES = {
    "shipments": Code.DUPLICATE_ID,
    "vehicles": Code.DUPLICATE_ID,
    "places": Code.DUPLICATE_ID,
    "load_types": Code.DUPLICATE_ID,
    "load_demands": Code.DUPLICATE_ID,
    "load_limits": Code.DUPLICATE_ID,
    "extra_visit_durations": Code.DUPLICATE_ID,
    "costs_per_vehicle": Code.SHIPMENT_DUPLICATE_COST_FOR_VEHICLE_INDEX,
    "injected_routes": Code.INJECTED_SOLUTION_ERROR,
    "injected_skips": Code.INJECTED_SOLUTION_ERROR,
}


def check(model: Model) -> Checks:
    for name, table in MODEL_TABLES.items():
        if name != "matrices" and model[name].height:
            yield from _table_rules(table)
    for name in ("visit_windows", "load_demands", "injected_visits"):
        named = (
            pl.col("kind").is_in(["pickup", "delivery"]) & pl.col("shipment_index").is_not_null()
        )
        yield Rule(
            Code.INDEX_ERROR,
            name,
            "alternative",
            named & pl.col("visit_index").is_null() & _is_own_row(name),
            "The shipment has no such pickup or delivery; check {kind} and {alternative}.",
        )
    for name in ("global_rules", "request_options"):
        later = pl.int_range(pl.len()) > 0
        yield Rule(
            Code.SHIPMENT_MODEL_ERROR, name, None, later, "This table may have only one row."
        )


def _is_own_row(table: str) -> pl.Expr:
    """False for a row made from flat columns. An error in its key is reported in its source."""
    return pl.col("source_table") == table


def _table_rules(table: Table) -> Checks:
    for column in table.own_columns:
        for rule in _column_rules(table.name, column):
            is_key = column.name in table.key
            yield rule._replace(broken=rule.broken & _is_own_row(table.name)) if is_key else rule
    if code := _REPEATED_KEY_CODES.get(table.name):
        last = table.key[-1]
        # Two shipments with one id would otherwise also repeat all of their flat columns.
        is_inherited = ~_is_own_row(table.name) & is_repeated(*table.key, "source_table")
        repeated = is_repeated(*table.key) & pl.col(last).is_not_null() & ~is_inherited
        message = f"{{{last}}} is given twice; remove or rename one of them."
        yield Rule(code, table.name, last, repeated, message)


def _column_rules(table: str, column: Column) -> list[Rule]:
    name = column.name
    cell = pl.col(column.name)
    code = _COLUMN_CODES.get(name, _TABLE_CODES.get(table, Code.SHIPMENT_MODEL_ERROR))
    rules = []
    if column.required:
        rule = must_be_set(code, table, name)
        rules.append(rule._replace(broken=is_blank(name)) if name == "visit_type" else rule)
    if column.choices:
        message = f"{{{name}}} must be one of {', '.join(column.choices)}."
        rules.append(Rule(code, table, name, ~cell.is_in(column.choices), message))
    if column.refers_to:
        index = pl.col(index_name(name))
        dangling = cell.is_not_null() & index.is_null()
        if column.kind == TEXTS:
            dangling = index.list.drop_nulls().list.len() < index.list.len()
        message = f"{{{name}}} names a {column.refers_to[:-1]} that is not in {column.refers_to}."
        code = _DANGLING_CODES.get((table, name), Code.INDEX_ERROR)
        rules.append(Rule(code, table, name, dangling, message))
    return rules
