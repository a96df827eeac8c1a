"""The data that the page's script draws. Times are seconds since 1970."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from zoneinfo import ZoneInfo

from ..travel.stops import Point
from .scene import Route, Row, Scene, point_of

_SUBJECTS = {
    "vehicles.fixed_cost": "Vehicles used",
    "vehicles.cost_per_hour": "Working time",
    "vehicles.cost_per_traveled_hour": "Travel time",
    "vehicles.cost_per_kilometer": "Distance",
    "vehicles.start_time_windows": "Starts",
    "vehicles.end_time_windows": "Ends",
    "vehicles.route_duration_limit": "Overtime",
    "vehicles.travel_duration_limit": "Excess travel time",
    "vehicles.route_distance_limit": "Excess distance",
    "vehicles.load_limits.cost_per_unit": "Excess load",
    "vehicles.load_limits": "Carrying loads",
    "shipments.penalty_cost": "Skipped shipments",
    "shipments.costs_per_vehicle": "Choice of vehicle",
    "shipments.pickups": "Pickups",
    "shipments.deliveries": "Deliveries",
    "transition_attributes": "Transitions",
    "global_duration_cost_per_hour": "Length of the day",
}
_QUALIFIERS = {"before_soft_start_time": " too early", "after_soft_end_time": " too late"}


def payload(scene: Scene, zone: ZoneInfo) -> Row:
    start = scene.totals["start_time"]
    offset = start and start.astimezone(zone).utcoffset()
    return {
        "timezone": zone.key,
        "utcOffset": offset.total_seconds() if offset else 0,
        "routes": [_route(scene, route) for route in scene.routes],
        "costs": _costs(scene.plan["costs"].iter_rows(named=True)),
        "skipped": [
            {
                "id": skip["shipment_id"],
                "name": scene.names.get(skip["shipment_id"]),
                "reason": skip["reason"],
                "point": skip["point"],
            }
            for skip in scene.skipped
        ],
    }


def _seconds(time: datetime) -> int:
    return int(time.timestamp())


def _rounded(points: Iterable[Point]) -> list[Point]:
    return [(round(lat, 5), round(lng, 5)) for lat, lng in points]


def _route(scene: Scene, route: Route) -> Row:
    row = route.row
    loads: dict[str, Row] = {}
    for leg in route.transitions:
        for load in leg["vehicle_loads"]:
            own: Row = {"capacity": route.capacities.get(load["load_type"]), "amounts": []}
            loads.setdefault(load["load_type"], own)["amounts"].append(load["amount"])
    return {
        "id": row["vehicle_id"],
        "start": _seconds(row["start_time"]),
        "end": _seconds(row["end_time"]),
        "km": row["travel_distance_m"] / 1000,
        "cost": row["total_cost"],
        "costs": _costs(route.costs),
        "isLateInTraffic": row["has_traffic_infeasibilities"],
        "line": _rounded(route.line),
        "depots": route.depots,
        "spans": list(_spans(route)),
        "loads": [{"type": name, **load} for name, load in loads.items()],
        "visits": [_visit(scene, visit) for visit in route.visits],
    }


def _visit(scene: Scene, visit: Row) -> Row:
    return {
        "id": visit["shipment_id"],
        "name": scene.names.get(visit["shipment_id"]),
        "isPickup": visit["is_pickup"],
        "start": _seconds(visit["start_time"]),
        "end": _seconds(visit["end_time"]),
        "window": visit["earliest"] and [_seconds(visit[name]) for name in ("earliest", "latest")],
        "late": visit["late_s"],
        "point": point_of(visit),
    }


def _spans(route: Route) -> Iterator[tuple[str, int, int]]:
    """Travel, delays and breaks, in the order in which they are drawn. Any gap is waiting time."""
    breaks = [(_seconds(row["start_time"]), _seconds(row["end_time"])) for row in route.breaks]
    for leg in route.transitions:
        start = _seconds(leg["start_time"])
        end = _seconds(leg["end_time"])
        arrives = start + leg["travel_duration_s"]
        for begins, ends in breaks:
            if start <= begins < arrives:
                arrives += ends - begins
        if arrives > start:
            yield "travel", start, min(arrives, end)
        if leg["delay_duration_s"]:
            yield "delay", end - leg["delay_duration_s"], end
    for begins, ends in breaks:
        yield "break", begins, ends


def _costs(rows: Iterable[Row]) -> list[tuple[str, float]]:
    sums: dict[str, float] = {}
    for row in rows:
        words = cost_words(row["cost_key"])
        sums[words] = sums.get(words, 0) + row["cost"]
    return sorted(sums.items(), key=lambda item: -item[1])


def cost_words(key: str) -> str:
    path = key.removeprefix("model.")
    subject = next((words for stem, words in _SUBJECTS.items() if path.startswith(stem)), path)
    return subject + "".join(words for end, words in _QUALIFIERS.items() if path.endswith(end))
