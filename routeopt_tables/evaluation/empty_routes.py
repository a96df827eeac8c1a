"""When a vehicle with `used_if_route_is_empty` may stay unused all the same."""

from ..travel import Legs
from .route import slowed
from .terms import Terms, Vehicle


def cannot_travel_empty(terms: Terms, legs: Legs | None, vehicle: Vehicle) -> bool:
    """Whether its own rules may forbid the empty route. Such a vehicle may stay unused."""
    if legs is None:
        return False
    index = vehicle.index
    row = vehicle.row
    cell = legs.vehicle_profile[index], legs.vehicle_origin[index], legs.vehicle_destination[index]
    travel_s = int(slowed(legs.duration_s[cell], vehicle.travel_duration_multiple))
    starts, ends = terms.span(vehicle.start_windows), terms.span(vehicle.end_windows)
    busy_s = travel_s + sum(request.duration_s for request in vehicle.breaks)
    least_s = max(busy_s, ends.earliest - starts.latest)
    needs = [
        (busy_s, ends.latest - starts.earliest),
        (least_s, row["max_route_duration_s"]),
        (travel_s, row["max_travel_duration_s"]),
        (legs.distance_m[cell], row["max_distance_m"]),
        *((least_s, rule["max_interval_s"]) for rule in vehicle.break_frequencies),
        *(
            (max(limit["min_start_load"] or 0, limit["min_end_load"] or 0), limit[name])
            for limit in vehicle.load_limits.values()
            for name in ("max_load", "max_start_load", "max_end_load")
        ),
    ]
    return any(limit is not None and need > limit for need, limit in needs)
