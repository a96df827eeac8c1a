"""Convert model tables to a request, following the schema's `api` paths."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from ...model import Model
from ...model.indices import index_name
from ...schema import MODEL_TABLES, Table
from ...schema.request import ROUTE_FIELDS
from ..codec.shapes import REQUEST, Document
from .paths import constants_of, place_fields, set_at, value_at
from .request_places import with_coordinates, with_tags_for_places

Row = dict[str, Any]


def model_to_request(model: Model) -> Document:
    """The request of a valid model. `beyond_the_api` tells what it has to leave out."""
    request: Document = {"model": {}}
    if model["matrices"].height:
        model, request["model"] = with_tags_for_places(model)
    else:
        model = with_coordinates(model)
    for name, table in MODEL_TABLES.items():
        if name != "matrices" and table.api and model[name].height:
            in_seconds = model[name].with_columns(pl.selectors.datetime().dt.epoch("s"))
            for row in in_seconds.iter_rows(named=True):
                _write_row(request, table, row)
    _label_injected_routes(request)
    request["model"] |= {"global_start_time": model.start, "global_end_time": model.end}
    return request


def beyond_the_api(model: Model) -> Iterator[str]:
    """A sentence for each setting of the tables that a request cannot hold."""
    for load_type in model["load_types"].filter("distinct_goods")["load_type"]:
        yield f"The API has no distinct goods: in the request, {load_type!r} is interchangeable."
    if model["speed_factors"].height:
        yield "The API has no speed factors: the request leaves traffic to whoever solves it."
    if model.request_options["not_before"] is not None:
        yield "The API has no not_before: the request lets new visits start before that time."


def _label_injected_routes(request: Document) -> None:
    shipments, vehicles = (request["model"].get(name) for name in ("shipments", "vehicles"))
    for path in ROUTE_FIELDS.values():
        for route in value_at(request, path) or ():
            route["vehicle_label"] = vehicles[route["vehicle_index"]]["label"]
            for visit in route.get("visits", ()):
                visit["shipment_label"] = shipments[visit["shipment_index"]]["label"]
    for skip in value_at(request, "injected_solution_constraint.skipped_shipments") or ():
        skip["label"] = shipments[skip["index"]]["label"]


def _write_row(request: Document, table: Table, row: Row) -> None:
    message = _message_for(request, table, row)
    if table.name == "costs_per_vehicle":
        message.setdefault("costs_per_vehicle", []).append(row["cost"])
        message.setdefault("costs_per_vehicle_indices", []).append(row["vehicle_index"])
    elif table.name == "extra_visit_durations":
        extras = message.setdefault("extra_visit_duration_for_visit_type", {})
        extras[row["visit_type"]] = row["duration_s"]
    elif table.name == "relaxations":
        if row["level"]:
            relaxation = dict(_fields(table, row))
            relaxation = {k.removeprefix("relaxations."): v for k, v in relaxation.items()}
            message.setdefault("relaxations", []).append(relaxation)
    else:
        for path, value in _fields(table, row):
            set_at(message, path, value)


def _fields(table: Table, row: Row) -> Iterator[tuple[str, Any]]:
    prefixes = place_fields(table)
    for column in table.own_columns:
        value = row[index_name(column.name) if column.refers_to else column.name]
        if value is None or not column.api_paths:
            continue
        if column.name == "kind":
            value = value == "pickup"
        is_coordinate = column.name.endswith(("lat", "lng")) and column.name[:-3] in prefixes
        in_waypoint = is_coordinate and row[f"{column.name[:-3]}is_waypoint"]
        yield column.api_paths[1 if in_waypoint else 0], value


def _message_for(request: Document, table: Table, row: Row) -> Document:
    """Find the message that a row belongs in, adding it and its parents where they are new."""
    path = next(p for p in table.api if _is_path_of(p, row, table))
    steps = path.split(".") if path else []
    message = request
    for depth, step in enumerate(steps, 1):
        form = REQUEST.at(".".join(steps[:depth])).form
        held = message.setdefault(step, [] if form == "list" else {})
        if form == "map":
            message = held.setdefault(row["load_type"], {})
        elif form == "list":
            message = _item(held, step, row, is_new=depth == len(steps) and _adds_items(table))
        else:
            message = held
    return message


def _is_path_of(path: str, row: Row, table: Table) -> bool:
    constants = constants_of(path)
    if table.name == "load_demands" and "kind" not in constants:
        return row["kind"] is None
    return all(row[key] == value for key, value in constants.items())


def _adds_items(table: Table) -> bool:
    """Whether each row is a new message. Other tables' rows add fields to an existing one."""
    return table.name not in ("costs_per_vehicle", "extra_visit_durations", "relaxations")


def _item(items: list[Document], step: str, row: Row, is_new: bool) -> Document:
    if is_new:
        items.append({})
        return items[-1]
    if step in ("shipments", "vehicles"):
        return items[row[f"{step[:-1]}_index"]]
    if step in ("pickups", "deliveries"):
        return items[row["alternative"]]
    name = "vehicle_indices" if step == "constraint_relaxations" else "vehicle_index"
    wanted = row[name] or ([] if name == "vehicle_indices" else 0)
    found = next((item for item in items if value_at(item, name) == wanted), None)
    if found is None:
        items.append(found := {name: wanted})
    return found
