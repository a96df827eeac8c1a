"""A plan's tables as the API's response."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from ...plan import Plan
from ..codec.shapes import Document

Row = dict[str, Any]

_TIMES = {f"{name}_duration": f"{name}_duration_s" for name in ("travel", "wait", "total")}
# The API's field, and the column that holds it.
_METRICS = {
    **_TIMES,
    **{f"{name}_duration": f"{name}_duration_s" for name in ("delay", "break", "visit")},
    "travel_distance_meters": "travel_distance_m",
    "performed_shipment_count": "performed_shipment_count",
    "performed_mandatory_shipment_count": "performed_mandatory_shipment_count",
    "performed_shipment_penalty_cost_sum": "performed_shipment_penalty_cost_sum",
}
_ROUTE = {
    "vehicle_index": "vehicle_index",
    "vehicle_label": "vehicle_label",
    "vehicle_start_time": "start_time",
    "vehicle_end_time": "end_time",
    "has_traffic_infeasibilities": "has_traffic_infeasibilities",
    "route_total_cost": "total_cost",
}
_FULLNESS = {"max_fullness": "max_fullness"} | {
    name: f"{name}_fullness"
    for name in ("distance", "travel_duration", "active_duration", "max_load", "active_span")
}
_VISIT = {
    "shipment_index": "shipment_index",
    "is_pickup": "is_pickup",
    "visit_request_index": "alternative",
    "start_time": "start_time",
    "detour": "detour_s",
    "shipment_label": "shipment_label",
    "visit_label": "visit_label",
}
_TRANSITION = {
    **_TIMES,
    "start_time": "start_time",
    "travel_distance_meters": "travel_distance_m",
    "traffic_info_unavailable": "traffic_info_unavailable",
}
_BREAK = {"start_time": "start_time", "duration": "duration_s"}
_SKIP = {
    "index": "shipment_index",
    "label": "shipment_label",
    "penalty_cost": "penalty_cost",
    "estimated_incompatible_vehicle_ratio": "incompatible_vehicle_ratio",
}
_REASON = {
    "code": "code",
    "example_vehicle_index": "example_vehicle_index",
    "example_exceeded_capacity_type": "load_type",
}
_TOTALS = {
    "skipped_mandatory_shipment_count": "skipped_mandatory_shipment_count",
    "used_vehicle_count": "used_vehicle_count",
    "earliest_vehicle_start_time": "start_time",
    "latest_vehicle_end_time": "end_time",
    "total_cost": "total_cost",
}
_STEP = re.compile(r'(\w+)(?:\[(?:(\d+)|("(?:[^"\\]|\\.)*"))\])?')


def plan_to_response(plan: Plan) -> Document:
    totals = _rows(plan.plans)[0]
    response = {
        "request_label": totals["label"],
        "skipped_shipments": [
            _pick(row, _SKIP) | {"reasons": [_pick(one, _REASON) for one in row["reasons"] or ()]}
            for row in _rows(plan.skipped_shipments.sort("shipment_index"))
        ],
        "validation_errors": validation_errors(plan.validation_errors),
    }
    if totals["total_cost"] is None:  # The model was only examined.
        return response
    visits, transitions, breaks = (
        _by_vehicle(table.sort("sequence", maintain_order=True))
        for table in (plan.visits, plan.transitions, plan.breaks)
    )
    costs = _by_vehicle(plan.costs)
    response["routes"] = [
        _route(row, *(rows[row["vehicle_id"]] for rows in (visits, transitions, breaks, costs)))
        for row in _rows(plan.routes.sort("vehicle_index"))
    ]
    response["metrics"] = _pick(totals, _TOTALS) | {
        "aggregated_route_metrics": _metrics(totals),
        "costs": _costs(row for rows in costs.values() for row in rows),
    }
    return response


def validation_errors(table: pl.DataFrame) -> list[Document]:
    return [
        {
            "code": row["code"],
            "display_name": row["display_name"],
            "fields": [_field_reference(row["field_path"])] if row["field_path"] else [],
            "error_message": row["message"],
            "offending_values": row["offending_values"],
        }
        for row in table.iter_rows(named=True)
    ]


def _field_reference(path: str) -> Document:
    """The API leaves the model itself out of its references."""
    reference: Document | None = None
    for name, index, key in reversed(_STEP.findall(path.removeprefix("model."))):
        reference = {
            "name": name,
            "index": int(index) if index else None,
            "key": json.loads(key) if key else None,
            "sub_field": reference,
        }
    return reference or {}


def _rows(table: pl.DataFrame) -> list[Row]:
    instants = [name for name, dtype in table.schema.items() if dtype == pl.Datetime]
    return table.with_columns(pl.col(name).dt.epoch("s") for name in instants).to_dicts()


def _by_vehicle(table: pl.DataFrame) -> dict[str, list[Row]]:
    grouped = defaultdict(list)
    for row in _rows(table):
        grouped[row["vehicle_id"]].append(row)
    return grouped


def _pick(row: Row, columns: Mapping[str, str]) -> Document:
    return {field: row[column] for field, column in columns.items() if row[column] is not None}


def _loads(loads: list[Row] | None) -> Document:
    return {load["load_type"]: {"amount": load["amount"]} for load in loads or ()}


def _costs(rows: Iterable[Row]) -> dict[str, float]:
    costs: dict[str, float] = defaultdict(float)
    for row in rows:
        costs[row["cost_key"]] += row["cost"]
    return dict(costs)


def _metrics(row: Row) -> Document:
    return _pick(row, _METRICS) | {"max_loads": _loads(row["max_loads"])}


def _polyline(row: Row) -> Document:
    return {"route_polyline": {"points": row["polyline"]}} if row["polyline"] else {}


def _transition(row: Row) -> Document:
    """Like Google's service, it leaves out a delay or a break that takes no time."""
    rare = {name: row[f"{name}_s"] or None for name in ("delay_duration", "break_duration")}
    loads = {"vehicle_loads": _loads(row["vehicle_loads"])}
    return _pick(row, _TRANSITION) | rare | loads | _polyline(row)


def _route(
    row: Row, visits: list[Row], transitions: list[Row], breaks: list[Row], costs: list[Row]
) -> Document:
    if not row["is_used"]:
        return _pick(row, {name: name for name in ("vehicle_index", "vehicle_label")})
    return {
        **_pick(row, _ROUTE),
        **_polyline(row),
        "visits": [_pick(v, _VISIT) | {"load_demands": _loads(v["load_demands"])} for v in visits],
        "transitions": [_transition(transition) for transition in transitions],
        "breaks": [_pick(rest, _BREAK) for rest in breaks],
        "metrics": _metrics(row),
        "vehicle_fullness": _pick(row, _FULLNESS) or None,
        "route_costs": _costs(costs),
    }
