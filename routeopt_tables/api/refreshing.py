"""`refresh_details_routes`: draw given routes, and solve nothing."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat

from ..replanning import injected_routes
from ..stages import PreparedModel
from ..travel.polylines import encode, joined
from ..travel.source import Line
from .codec.shapes import Document
from .mapping.labels import resolve_labels
from .preparing import require_travel


def redrawn_routes(request: Document, prepared: PreparedModel) -> list[Document]:
    """The given routes with new polylines, and all else as it was."""
    if request.get("interpret_injected_solutions_using_labels"):
        request = resolve_labels(request, [])
    timed = [route for route in injected_routes(prepared.model, "refresh") if route.visits]
    lines = require_travel(prepared).draw(prepared.model, timed)
    by_vehicle = {route.vehicle: legs for route, legs in zip(timed, lines, strict=True)}
    routes = []
    for route in request["refresh_details_routes"]:
        if (legs := by_vehicle.get(route.get("vehicle_index", 0))) is not None:
            route = route | _polylines(request, route, legs)
        routes.append(route)
    return routes


def _polylines(request: Document, route: Document, legs: Sequence[Line]) -> Document:
    drawn: Document = {}
    if request.get("populate_polylines"):
        drawn["route_polyline"] = {"points": encode(joined(legs))}
    if request.get("populate_transition_polylines"):
        given: Iterator[Document] = chain(route.get("transitions", ()), repeat({}))
        drawn["transitions"] = [
            transition | {"route_polyline": {"points": encode(leg)}}
            for leg, transition in zip(legs, given, strict=False)
        ]
    return drawn
