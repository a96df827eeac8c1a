"""Compare the figures of a response with those that the evaluator computed."""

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
    """Whether the response reports metrics or costs, and not just visits and times."""
    routes = response.get("routes", ())
    names = ("metrics", "route_costs", "route_total_cost")
    return "metrics" in response or any(name in route for route in routes for name in names)


def misreported(reported: Document, computed: Document, ignored: set[int]) -> Iterator[str]:
    """`ignored` holds the shipments that need not be listed as skipped."""
    routes = reported.get("routes", [])
    computed_routes = computed["routes"]
    if len(routes) != len(computed_routes):
        yield f"there are {len(routes)} routes for {len(computed_routes)} vehicles"
    for position, route in enumerate(routes):
        index = route.get("vehicle_index", 0)
        if index != position:
            yield f"routes[{position}].vehicle_index is {index}, not {position}"
        if 0 <= index < len(computed_routes):
            field = RESPONSE.fields["routes"]
            yield from _differences(field, route, computed_routes[index], f"routes[{position}]")
    yield from _skips(reported.get("skipped_shipments", []), computed["skipped_shipments"], ignored)
    field = RESPONSE.fields["metrics"]
    yield from _differences(field, reported.get("metrics"), computed["metrics"], "metrics")
    if "total_cost" in reported:
        field = RESPONSE.at("metrics.total_cost")
        total = computed["metrics"]["total_cost"]
        yield from _differences(field, reported["total_cost"], total, "total_cost")


def _skips(reported: list[Document], computed: list[Document], ignored: set[int]) -> Iterator[str]:
    unlisted = {skip["index"]: skip for skip in computed}
    for position, skip in enumerate(reported):
        path = f"skipped_shipments[{position}]"
        index = skip.get("index", 0)
        if index in unlisted:
            field = RESPONSE.fields["skipped_shipments"]
            yield from _differences(field, skip, unlisted.pop(index), path)
        else:
            yield f"{path}: shipment {index} is performed, unknown or listed twice"
    for index in sorted(unlisted.keys() - ignored):
        yield f"shipment {index} is neither performed nor listed in skipped_shipments"


def _message(shape: Shape, reported: Document, computed: Document, path: str) -> Iterator[str]:
    for name, field in shape.fields.items():
        value = reported.get(name)
        true_value = computed.get(name)
        inner = f"{path}.{name}"
        if name in _NOT_JUDGED or (name in _OPTIONAL and field.is_unset(value)):
            continue
        if name == "detour" and true_value is None:  # it depends on a leg that is unknown
            continue
        if field.form == "map":
            value = value or {}
            true_value = true_value or {}
            for key in sorted({*value, *true_value}):
                yield from _differences(
                    field, value.get(key), true_value.get(key), keyed(inner, key)
                )
        elif field.form == "list":
            value = value or []
            true_value = true_value or []
            if len(value) != len(true_value):
                yield f"{inner} has {len(value)} items, not {len(true_value)}"
            for position, (one, true_one) in enumerate(zip(value, true_value, strict=False)):
                yield from _differences(field, one, true_one, f"{inner}[{position}]")
        else:
            yield from _differences(field, value, true_value, inner)


def _differences(field: Field, reported: Any, computed: Any, path: str) -> Iterator[str]:
    if field.shape:
        yield from _message(field.shape, reported or {}, computed or {}, path)
        return
    nothing = "" if field.kind == "string" else 0
    reported = reported or nothing
    computed = computed or nothing
    if field.kind == "double" and math.isclose(reported, computed, rel_tol=1e-6, abs_tol=1e-6):
        return
    if reported != computed:
        show = {"timestamp": show_time, "duration": "{}s".format}.get(field.kind, repr)
        yield f"{path} is {show(reported)}, not {show(computed)}"
