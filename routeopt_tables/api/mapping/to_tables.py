"""A request as model tables. The schema's `api` paths say which field goes where."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from ...model.model import YEAR_S
from ...schema import MODEL_TABLES, Column, Table
from ...schema.declarations import INSTANT, SECONDS
from ...validation import Code, Finding, request_finding
from ...validation.errors.durations import DURATION_CODES
from ..codec.shapes import REQUEST, Document, Field
from .labels import resolve_labels
from .matrices import matrix_table
from .paths import Trail, constants_of, messages_at, place_fields, spell, value_at
from .request_rules import check_request

Row = dict[str, Any]

# An instant further from 1970 would overflow its column. Validation still refuses this one.
_FURTHEST_SECOND = 9 * 10**12
_DEFAULTS = {"global_start_time": 0, "global_end_time": YEAR_S, "label": ""}


def flatten(request: Document) -> tuple[dict[str, pl.DataFrame], list[Finding]]:
    """The tables that have rows, and the errors that can be seen only in the request."""
    findings: list[Finding] = []
    if request.get("interpret_injected_solutions_using_labels"):
        request = resolve_labels(request, findings)
    findings += check_request(request)
    flattener = _Flattener(request, findings)
    tables = {}
    for name, table in MODEL_TABLES.items():
        if name == "matrices":
            frame = matrix_table(request.get("model", {}), findings)
        else:
            rows = list(flattener.rows(table))
            frame = _frame(table, rows) if rows or name in ("shipments", "vehicles") else None
        if frame is not None:
            tables[name] = frame
    return tables, findings


def _frame(table: Table, rows: list[Row]) -> pl.DataFrame:
    return pl.DataFrame([_series(column, rows) for column in table.own_columns])


def _series(column: Column, rows: list[Row]) -> pl.Series:
    values = [row.get(column.name) for row in rows]
    if column.kind != INSTANT:
        return pl.Series(column.name, values, column.kind.dtype)
    micros = [
        None if s is None else round(max(-_FURTHEST_SECOND, min(s, _FURTHEST_SECOND)) * 10**6)
        for s in values
    ]
    return pl.Series(column.name, micros, pl.Int64).cast(INSTANT.dtype)


def _ids(entities: list[Document]) -> list[str]:
    labels = [entity.get("label", "") for entity in entities]
    if all(labels) and len(set(labels)) == len(labels):
        return labels
    return [str(index) for index in range(len(labels))]


class _Flattener:
    def __init__(self, request: Document, findings: list[Finding]) -> None:
        self.request = request
        self.findings = findings
        model = request.get("model", {})
        self.ids = {name: _ids(model.get(name, [])) for name in ("shipments", "vehicles")}

    def id_of(self, table: str, index: int) -> str:
        """An index out of range gets an unknown id, which validation reports."""
        ids = self.ids[table]
        if 0 <= index < len(ids):
            return ids[index]
        unknown = f"index {index}"
        while unknown in ids:
            unknown += "?"
        return unknown

    def rows(self, table: Table) -> Iterator[Row]:
        places = place_fields(table)
        for path in table.api:
            constants = constants_of(path)
            fields = [
                (column, REQUEST.at(f"{path}.{column.api_paths[0]}".lstrip(".")))
                for column in table.own_columns
                if column.api_paths
            ]
            for message, trail in messages_at(self.request, path):
                key = constants | self.key(path, trail)
                for part in _parts(table, message):
                    row = {c.name: self.cell(c, field, part) for c, field in fields}
                    self.round_durations(table, row, path, trail)
                    if "visit_type" in part:
                        row["visit_type"] = part["visit_type"]
                    yield key | row | _places(part, places)

    def key(self, path: str, trail: Trail) -> Row:
        key: Row = {}
        for step, taken in trail.items():
            if step in ("shipments", "vehicles"):
                key[f"{step[:-1]}_id"] = self.ids[step][taken]
            elif step in ("pickups", "deliveries"):
                key["alternative"] = taken
            elif step in ("load_demands", "load_limits"):
                key["load_type"] = taken
            elif step.endswith("routes"):
                routes = value_at(self.request, path[: path.index(step)] + step)
                key["vehicle_id"] = self.id_of("vehicles", routes[taken].get("vehicle_index", 0))
        return key

    def cell(self, column: Column, field: Field, message: Document) -> Any:
        value = value_at(message, column.api_paths[0])
        if column.name == "kind":
            return "pickup" if value else "delivery"
        if isinstance(value, list):
            ids = [self.id_of(column.refers_to, i) for i in value] if column.refers_to else value
            return ids or None
        if value is None or (field.form == "one" and field.is_unset(value)):
            # The API leaves a zero out, but these columns must hold it.
            value = 0 if column.required else _DEFAULTS.get(column.name)
        if column.refers_to and value is not None:
            return self.id_of(column.refers_to, value)
        return value

    def round_durations(self, table: Table, row: Row, path: str, trail: Trail) -> None:
        for name, value in row.items():
            if type(value) is float and (column := table.columns[name]).kind == SECONDS:
                code = DURATION_CODES.get((table.name, name), [Code.PRECEDENCE_ERROR])[0]
                where = f"{spell(path, trail)}.{column.api_paths[0]}"
                message = f"The duration ({value}s) must be a whole number of seconds."
                self.findings.append(request_finding(code, where, message, value))
                row[name] = round(max(-_FURTHEST_SECOND, min(value, _FURTHEST_SECOND)))


def _parts(table: Table, message: Document) -> list[Document]:
    """One message for each row, where a table's rows are the items of a message's own lists."""
    if table.name == "costs_per_vehicle":
        costs = message.get("costs_per_vehicle", [])
        indices = message.get("costs_per_vehicle_indices") or range(len(costs))
        pairs = zip(costs, indices, strict=False)  # `check_request` reports unequal lengths
        return [{"costs_per_vehicle": c, "costs_per_vehicle_indices": i} for c, i in pairs]
    if table.name == "extra_visit_durations":
        name = "extra_visit_duration_for_visit_type"
        return [{name: s, "visit_type": key} for key, s in sorted(message.get(name, {}).items())]
    if table.name == "relaxations":
        return [message | {"relaxations": one} for one in message.get("relaxations") or [{}]]
    return [message]


def _places(message: Document, prefixes: dict[str, tuple[str, ...]]) -> Row:
    """Coordinates are in a location or a waypoint, and the API omits one that is zero."""
    row: Row = {}
    for prefix, (bare, waypoint) in prefixes.items():
        is_waypoint = waypoint in message
        point = (
            value_at(message[waypoint], "location.lat_lng") if is_waypoint else message.get(bare)
        )
        row[f"{prefix}is_waypoint"] = is_waypoint or None
        if point is not None:
            row[f"{prefix}lat"] = point.get("latitude", 0.0)
            row[f"{prefix}lng"] = point.get("longitude", 0.0)
    return row
