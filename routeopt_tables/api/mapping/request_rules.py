"""Errors that can occur only in a request, as tables cannot express them."""

from collections.abc import Iterator

from ...schema import MODEL_TABLES
from ...validation import Code, Finding, request_finding
from ..codec.shapes import Document
from .paths import messages_at, place_fields, spell, value_at

_PLACE_CODES = {"vehicles": Code.VEHICLE_ERROR, "visit_requests": Code.VISIT_REQUEST_ERROR}


def check_request(request: Document) -> Iterator[Finding]:
    model = request.get("model", {})
    if request.get("consider_road_traffic") and "global_start_time" not in model:
        yield request_finding(
            Code.REQUEST_OPTIONS_TRAFFIC_ENABLED_WITHOUT_GLOBAL_START_TIME,
            "model.global_start_time",
            "consider_road_traffic needs real times of day; set global_start_time.",
        )
    yield from _places(request)
    yield from _costs_per_vehicle(model)
    yield from _relaxations(request)


def _places(request: Document) -> Iterator[Finding]:
    has_matrices = bool(value_at(request, "model.duration_distance_matrices"))
    for name, code in _PLACE_CODES.items():
        table = MODEL_TABLES[name]
        fields = place_fields(table).values()
        for path in table.api:
            for message, trail in messages_at(request, path):
                for bare, waypoint in fields:
                    if problem := _place_problem(message, bare, waypoint, has_matrices):
                        field = waypoint if waypoint in message else bare
                        yield request_finding(code, f"{spell(path, trail)}.{field}", problem)


def _place_problem(message: Document, bare: str, waypoint: str, has_matrices: bool) -> str | None:
    if bare not in message and waypoint not in message:
        return None
    if has_matrices:
        return "A model with matrices names its places by tags only; remove this or the matrices."
    if bare in message:
        return f"Give {bare} or {waypoint}, not both." if waypoint in message else None
    given = message[waypoint]
    if not given.get("place_id") and value_at(given, "location.lat_lng") is None:
        return "A waypoint needs a location with lat_lng, or a place_id."
    return None


def _costs_per_vehicle(model: Document) -> Iterator[Finding]:
    fleet = len(model.get("vehicles", ()))
    for index, shipment in enumerate(model.get("shipments", ())):
        costs = len(shipment.get("costs_per_vehicle", ()))
        indices = len(shipment.get("costs_per_vehicle_indices", ()))
        if indices and costs != indices:
            code = Code.SHIPMENT_INCONSISTENT_COST_FOR_VEHICLE_SIZE_WITH_INDEX
            message = f"There are {costs} costs for {indices} costs_per_vehicle_indices."
        elif not indices and costs not in (0, fleet):
            code = Code.SHIPMENT_INCONSISTENT_COST_FOR_VEHICLE_SIZE_WITHOUT_INDEX
            message = f"There are {costs} costs for {fleet} vehicles; give one for each."
        else:
            continue
        yield request_finding(code, f"model.shipments[{index}].costs_per_vehicle", message, costs)


def _relaxations(request: Document) -> Iterator[Finding]:
    path = "injected_solution_constraint.constraint_relaxations"
    code = Code.INJECTED_SOLUTION_ERROR
    covered: set[int | None] = set()
    for group, trail in messages_at(request, path):
        vehicles = set(group.get("vehicle_indices") or [None])
        if vehicles & covered:
            message = "A vehicle may be in one group only, and only one group may name no vehicles."
            yield request_finding(code, f"{spell(path, trail)}.vehicle_indices", message)
        covered |= vehicles
        for position, relaxation in enumerate(group.get("relaxations", ())):
            if relaxation.get("level", "LEVEL_UNSPECIFIED") == "LEVEL_UNSPECIFIED":
                where = f"{spell(path, trail)}.relaxations[{position}].level"
                yield request_finding(code, where, "A relaxation needs a level.")
