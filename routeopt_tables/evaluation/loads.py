"""The load along a route, with its limits and costs."""

from itertools import accumulate

from .route import EvaluatedRoute
from .tally import HOUR_S, KILOMETER_M
from .terms import Row

_KEY = "model.vehicles.load_limits"


def check_loads(route: EvaluatedRoute) -> None:
    limits = route.vehicle.load_limits
    for load_type in sorted(set(limits).union(*(visit.demands for visit in route.visits))):
        limit = limits.get(load_type, {})
        loads = route.loads[load_type] = loads_along(route, load_type, limit)
        if limit:
            _check_bounds(route, loads, limit)
            _charge(route, loads, limit)


def loads_along(route: EvaluatedRoute, load_type: str, limit: Row) -> list[int]:
    """The load on each transition, from the least start load that the rules allow."""
    changes = [
        visit.demands.get(load_type, 0) * (1 if visit.is_pickup else -1) for visit in route.visits
    ]
    since_start = list(accumulate(changes, initial=0))
    start = max(
        -min(since_start),
        limit.get("min_start_load") or 0,
        (limit.get("min_end_load") or 0) - since_start[-1],
    )
    if load_type in route.terms.distinct_goods:
        from_depot = (v.demands.get(load_type, 0) for v in route.visits if not v.shipment.pickups)
        start = max(start, sum(from_depot))
    return [start + change for change in since_start]


def _check_bounds(route: EvaluatedRoute, loads: list[int], limit: Row) -> None:
    for name, words, load in (
        ("max_load", "peak", max(loads)),
        ("max_start_load", "start", loads[0]),
        ("max_end_load", "end", loads[-1]),
    ):
        if limit[name] is not None and load > limit[name]:
            problem = f"its {words} load of {limit['load_type']!r} is {load}, over {limit[name]}"
            route.tally.flag("load_limit", problem)


def _charge(route: EvaluatedRoute, loads: list[int], limit: Row) -> None:
    excess = max(0, max(loads) - (limit["soft_max_load"] or 0))
    route.tally.charge(f"{_KEY}.cost_per_unit_above_soft_max", limit["cost_per_unit_over"], excess)
    for unit, field, lengths, per_unit in (
        ("km", "cost_per_kilometer", route.legs.distance_m, KILOMETER_M),
        ("hour", "cost_per_traveled_hour", route.legs.duration_s, HOUR_S),
    ):
        below, above = limit[f"cost_per_unit_{unit}_below"], limit[f"cost_per_unit_{unit}_above"]
        if below or above:
            threshold = limit[f"{unit}_load_threshold"] or 0
            for load, length in zip(loads, lengths, strict=True):
                rate = min(load, threshold) * (below or 0) + max(0, load - threshold) * (above or 0)
                route.tally.charge(f"{_KEY}.{field}", rate, length / per_unit)
