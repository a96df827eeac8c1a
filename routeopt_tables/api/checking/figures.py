"""Hold the figures of a response against those that the evaluator worked out."""

import math
from collections.abc import Iterator
from typing import Any

from ...validation.field_paths import keyed
from ...validation.rule import show_time
from ..codec.shapes import RESPONSE, Document, Field, Shape

# Only the service that made them could confirm these.
_NOT_JUDGED = {
    "route_polyline",
    "route_token",
    "injected_solution_location_token",
    "traffic_info_unavailable",
    "has_traffic_infeasibilities",
    "reasons",
    "estimated_incompatible_vehicle_ratio",
}
# A response may leave these out: they are newer than many responses, or only copies.
_OPTIONAL = {
    "performed_mandatory_shipment_count",
    "performed_shipment_penalty_cost_sum",
    "vehicle_fullness",
    "active_span",
    "max_fullness",
    "penalty_cost",
    "detour",
    "load_demands",
    "label",
    "vehicle_label",
    "shipment_label",
    "visit_label",
}


def has_figures(response: Document) -> bool:
    """A bare plan, of visits and times only, has none to misreport."""
    routes = response.get("routes", ())
    names = ("metrics", "route_costs", "route_total_cost")
    return "metrics" in response or any(name in route for route in routes for name in names)


def misreported(said: Document, right: Document, ignored: set[int]) -> Iterator[str]:
    """`ignored` holds the shipments that need not be listed as skipped."""
    routes, right_routes = said.get("routes", []), right["routes"]
    if len(routes) != len(right_routes):
        yield f"there are {len(routes)} routes for {len(right_routes)} vehicles"
    for position, route in enumerate(routes):
        index = route.get("vehicle_index", 0)
        if index != position:
            yield f"routes[{position}].vehicle_index is {index}, not {position}"
        if 0 <= index < len(right_routes):
            field = RESPONSE.fields["routes"]
            yield from _differences(field, route, right_routes[index], f"routes[{position}]")
    yield from _skips(said.get("skipped_shipments", []), right["skipped_shipments"], ignored)
    field = RESPONSE.fields["metrics"]
    yield from _differences(field, said.get("metrics"), right["metrics"], "metrics")
    if "total_cost" in said:
        field, total = RESPONSE.at("metrics.total_cost"), right["metrics"]["total_cost"]
        yield from _differences(field, said["total_cost"], total, "total_cost")


def _skips(said: list[Document], right: list[Document], ignored: set[int]) -> Iterator[str]:
    unlisted = {skip["index"]: skip for skip in right}
    for position, skip in enumerate(said):
        path, index = f"skipped_shipments[{position}]", skip.get("index", 0)
        if index in unlisted:
            field = RESPONSE.fields["skipped_shipments"]
            yield from _differences(field, skip, unlisted.pop(index), path)
        else:
            yield f"{path}: shipment {index} is performed, unknown or listed twice"
    for index in sorted(unlisted.keys() - ignored):
        yield f"shipment {index} is neither performed nor listed in skipped_shipments"


def _message(shape: Shape, said: Document, right: Document, path: str) -> Iterator[str]:
    for name, field in shape.fields.items():
        value, true_value, inner = said.get(name), right.get(name), f"{path}.{name}"
        if name in _NOT_JUDGED or (name in _OPTIONAL and field.is_unset(value)):
            continue
        if name == "detour" and true_value is None:  # It takes a leg that was not driven.
            continue
        if field.form == "map":
            value, true_value = value or {}, true_value or {}
            for key in sorted({*value, *true_value}):
                yield from _differences(
                    field, value.get(key), true_value.get(key), keyed(inner, key)
                )
        elif field.form == "list":
            value, true_value = value or [], true_value or []
            if len(value) != len(true_value):
                yield f"{inner} has {len(value)} items, not {len(true_value)}"
            for position, (one, true_one) in enumerate(zip(value, true_value, strict=False)):
                yield from _differences(field, one, true_one, f"{inner}[{position}]")
        else:
            yield from _differences(field, value, true_value, inner)


def _differences(field: Field, said: Any, right: Any, path: str) -> Iterator[str]:
    if field.shape:
        yield from _message(field.shape, said or {}, right or {}, path)
        return
    nothing = "" if field.kind == "string" else 0
    said, right = said or nothing, right or nothing
    if field.kind == "double" and math.isclose(said, right, rel_tol=1e-6, abs_tol=1e-6):
        return
    if said != right:
        show = {"timestamp": show_time, "duration": "{}s".format}.get(field.kind, repr)
        yield f"{path} is {show(said)}, not {show(right)}"
