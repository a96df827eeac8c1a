"""Name the field of a request that holds a value of the model."""

import json
from typing import Any

from ..model import Model
from ..schema import MODEL_TABLES, Column
from ..schema.request import ROUTE_FIELDS

Values = dict[str, Any]  # One row of a table.

_VISIT_FIELDS = {"pickup": "pickups", "delivery": "deliveries"}
# For each table, the list field of a visit, vehicle or route that holds its rows.
_LISTS = {
    "visit_windows": "time_windows",
    "vehicle_windows": "{kind}_time_windows",
    "injected_visits": "visits",
    "injected_breaks": "breaks",
    "break_requests": "break_rule.break_requests",
    "break_frequencies": "break_rule.frequency_constraints",
}
_ONE_ROW_TABLES = ("global_rules", "request_options")


def keyed(path: str, key: str | None) -> str:
    """The path of one entry of a map."""
    return f"{path}[{json.dumps(key or '', ensure_ascii=False)}]"


def field_path(model: Model, table: str, row: int, column: str | None) -> str | None:
    """Such as `model.shipments[2].pickups[0].duration`, or None where the API has no field."""
    if table == "matrices":
        return _matrix_cell(model, row, column)
    values = model[table].row(row, named=True)
    message = _message_path(model, table, row, values)
    if message is None or column is None:
        return message
    field = field_name(MODEL_TABLES[table].columns[column], values)
    if table == "extra_visit_durations":
        field = keyed("extra_visit_duration_for_visit_type", values["visit_type"])
    return ".".join(part for part in (message, field) if part)


def field_name(column: Column, values: Values) -> str:
    """The column's field within its message. Coordinates are in a waypoint or a location."""
    is_waypoint = values.get(column.name.removesuffix("lat").removesuffix("lng") + "is_waypoint")
    return column.api_paths[-1 if is_waypoint else 0] if column.api_paths else ""


def _matrix_cell(model: Model, row: int, column: str | None) -> str:
    """The path of a cell. Profiles and places are numbered in the order of their first rows."""
    matrix, origin, destination = (
        (names := model["matrices"][name]).head(names.index_of(names[row]) or 0).n_unique()
        for name in ("profile", "origin", "destination")
    )
    cells = "meters" if column == "distance_m" else "durations"
    return f"model.duration_distance_matrices[{matrix}].rows[{origin}].{cells}[{destination}]"


def _message_path(model: Model, table: str, row: int, values: Values) -> str | None:
    declared = MODEL_TABLES[table]
    if not declared.api:
        return None
    if table in _ONE_ROW_TABLES:
        return declared.api[0]
    if table == "relaxations":
        groups = model[table]["vehicles"].list.join("\0").rle_id()
        return f"{declared.api[0]}[{groups[row]}]"
    if table == "injected_skips" or not declared.key:
        return f"{declared.api[0]}[{row}]"
    if "purpose" in values:
        owner = _injected_route(model, values)
    else:
        owner = _shipment_or_visit(values) if "shipment_id" in declared.key else _vehicle(values)
    return owner and owner + _within_owner(model, table, row, values)


def _within_owner(model: Model, table: str, row: int, values: Values) -> str:
    """The rest of the path, from a shipment, visit, vehicle or route to the row's own item."""
    if table in ("load_demands", "load_limits"):
        return keyed(f".{table}", values["load_type"])
    if table not in _LISTS:
        return ""
    earlier = model[table].head(row)
    for key in MODEL_TABLES[table].key:
        earlier = earlier.filter(earlier[key].eq_missing(values[key]))
    return f".{_LISTS[table].format_map(values)}[{earlier.height}]"


def _vehicle(values: Values) -> str | None:
    index = values.get("vehicle_index")
    return None if index is None else f"model.vehicles[{index}]"


def _shipment_or_visit(values: Values) -> str | None:
    if values["shipment_index"] is None:
        return None
    path = f"model.shipments[{values['shipment_index']}]"
    if values.get("kind") in _VISIT_FIELDS:
        return f"{path}.{_VISIT_FIELDS[values['kind']]}[{values['alternative']}]"
    return path


def _injected_route(model: Model, values: Values) -> str | None:
    routes = model["injected_routes"]
    vehicles = routes.filter(routes["purpose"].eq_missing(values["purpose"]))["vehicle_id"]
    found = vehicles.eq_missing(values["vehicle_id"]).arg_true()
    if values["purpose"] not in ROUTE_FIELDS or found.is_empty():
        return None
    return f"{ROUTE_FIELDS[values['purpose']]}[{found[0]}]"
