"""The rows of a plan's tables."""

import math
from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from ..schema import plan
from ..travel.stops import Stop, read_stops
from .frames import to_frame
from .route import EvaluatedRoute
from .tally import PENALTY_KEY, Tally
from .terms import Row, Shipment, Terms, Vehicle

_SUMMED_METRICS = (
    "performed_shipment_count",
    "performed_mandatory_shipment_count",
    "performed_shipment_penalty_cost_sum",
    "travel_duration_s",
    "wait_duration_s",
    "delay_duration_s",
    "break_duration_s",
    "visit_duration_s",
    "total_duration_s",
    "travel_distance_m",
)


def plan_tables(
    terms: Terms,
    routes: Mapping[int, EvaluatedRoute],
    skipped: Sequence[Shipment],
    skip_rows: Sequence[Row],
    tally: Tally,
    total_cost: float,
) -> dict[str, pl.DataFrame]:
    arrivals = read_stops(terms.model).arrivals
    route_rows = [_route(vehicle, routes.get(vehicle.index)) for vehicle in terms.vehicles]
    used = [row for row in route_rows if row["is_used"]]
    label = terms.model.request_options["label"]
    rows = [
        (plan.PLANS, [_totals(used, skipped) | {"label": label, "total_cost": total_cost}]),
        (plan.ROUTES, route_rows),
        (plan.VISITS, [row for route in routes.values() for row in _visits(route, arrivals)]),
        (plan.TRANSITIONS, [row for route in routes.values() for row in _transitions(route)]),
        (plan.BREAKS, [row for route in routes.values() for row in _breaks(route)]),
        (plan.SKIPPED_SHIPMENTS, list(skip_rows)),
        (plan.COSTS, list(_costs([*(route.tally for route in routes.values()), tally], skipped))),
    ]
    return {table.name: to_frame(table, its_rows) for table, its_rows in rows}


def _totals(used: Sequence[Row], skipped: Sequence[Shipment]) -> Row:
    peaks: dict[str, int] = {}
    for route in used:
        for load_type, peak in route["max_loads"]:
            peaks[load_type] = max(peak, peaks.get(load_type, 0))
    return {
        **{name: sum(route[name] for route in used) for name in _SUMMED_METRICS},
        "max_loads": sorted(peaks.items()),
        "used_vehicle_count": len(used),
        "skipped_shipment_count": len(skipped),
        "skipped_mandatory_shipment_count": sum(shipment.is_mandatory for shipment in skipped),
        "start_time": min((route["start_time"] for route in used), default=None),
        "end_time": max((route["end_time"] for route in used), default=None),
    }


def _route(vehicle: Vehicle, route: EvaluatedRoute | None) -> Row:
    row = {
        "vehicle_id": vehicle.id,
        "vehicle_index": vehicle.index,
        "vehicle_label": vehicle.row["label"],
        "is_used": route is not None,
    }
    if route is None:
        return row
    carried = [ride.shipment for ride in route.rides.values()]
    legs = route.transitions
    row |= {
        "start_time": route.timed.start,
        "end_time": route.timed.end,
        "total_cost": math.fsum(route.tally.costs.values()),
        "visit_count": len(route.visits),
        "performed_shipment_count": len(carried),
        "performed_mandatory_shipment_count": sum(s.penalty_cost is None for s in carried),
        "performed_shipment_penalty_cost_sum": math.fsum(s.penalty_cost or 0 for s in carried),
        "travel_duration_s": sum(leg.travel_s for leg in legs),
        "wait_duration_s": sum(leg.wait_s for leg in legs),
        "delay_duration_s": sum(leg.delay_s for leg in legs),
        "break_duration_s": sum(leg.break_s for leg in legs),
        "visit_duration_s": sum(route.ends) - sum(route.starts),
        "total_duration_s": route.duration_s,
        "travel_distance_m": math.fsum(leg.distance_m for leg in legs),
        "max_loads": [(load_type, max(loads)) for load_type, loads in route.loads.items()],
        "has_traffic_infeasibilities": route.has_traffic_infeasibilities,
    }
    return row | _fullness(route, row)


def _fullness(route: EvaluatedRoute, metrics: Row) -> Row:
    vehicle = route.vehicle
    limits = vehicle.row
    opens = route.terms.span(vehicle.start_windows).earliest
    closes = route.terms.span(vehicle.end_windows).latest
    load_shares = [
        _share(max(route.loads[load_type]), limit["max_load"])
        for load_type, limit in vehicle.load_limits.items()
    ]
    shares = {
        "distance_fullness": _share(metrics["travel_distance_m"], limits["max_distance_m"]),
        "travel_duration_fullness": _share(
            metrics["travel_duration_s"], limits["max_travel_duration_s"]
        ),
        "active_duration_fullness": _share(route.duration_s, limits["max_route_duration_s"]),
        "max_load_fullness": _highest(load_shares),
        "active_span_fullness": _share(route.duration_s, closes - opens),
    }
    return shares | {"max_fullness": _highest(list(shares.values()))}


def _share(used: float, limit: int | None) -> float | None:
    if limit is None:
        return None
    return min(1.0, used / limit) if limit else 1.0


def _highest(shares: Sequence[float | None]) -> float | None:
    return max((share for share in shares if share is not None), default=None)


def _visits(route: EvaluatedRoute, arrivals: Sequence[Stop]) -> Iterator[Row]:
    for position, visit in enumerate(route.visits):
        start, end = route.starts[position], route.ends[position]
        window = route.windows[position]
        sign = 1 if visit.is_pickup else -1
        lat, lng = arrivals[visit.index].point or (None, None)
        yield {
            "vehicle_id": route.vehicle.id,
            "sequence": position,
            "shipment_id": visit.shipment.id,
            "shipment_index": visit.shipment.index,
            "is_pickup": visit.is_pickup,
            "alternative": visit.alternative,
            "start_time": start,
            "end_time": end,
            "duration_s": end - start,
            "detour_s": route.detour_s(position),
            "load_demands": [(name, sign * visit.demands.get(name, 0)) for name in route.loads],
            "lat": lat,
            "lng": lng,
            "earliest": window.earliest if window else None,
            "latest": window.latest if window else None,
            "early_s": window.early_s(start) if window else 0,
            "late_s": window.late_s(start) if window else 0,
            "shipment_label": visit.shipment.label,
            "visit_label": visit.label,
        }


def _transitions(route: EvaluatedRoute) -> Iterator[Row]:
    wants_traffic = bool(route.terms.model.request_options["consider_road_traffic"])
    shipment_ids = [None, *(visit.shipment.id for visit in route.visits), None]
    for position, leg in enumerate(route.transitions):
        yield {
            "vehicle_id": route.vehicle.id,
            "sequence": position,
            "from_shipment_id": shipment_ids[position],
            "shipment_id": shipment_ids[position + 1],
            "start_time": leg.start,
            "end_time": leg.end,
            "travel_duration_s": leg.travel_s,
            "wait_duration_s": leg.wait_s,
            "delay_duration_s": leg.delay_s,
            "break_duration_s": leg.break_s,
            "total_duration_s": leg.end - leg.start,
            "travel_distance_m": leg.distance_m,
            "vehicle_loads": [(name, loads[position]) for name, loads in route.loads.items()],
            "traffic_info_unavailable": wants_traffic and not route.legs.in_traffic,
        }


def _breaks(route: EvaluatedRoute) -> Iterator[Row]:
    for position, (start, duration_s) in enumerate(route.timed.breaks):
        yield {
            "vehicle_id": route.vehicle.id,
            "sequence": position,
            "start_time": start,
            "end_time": start + duration_s,
            "duration_s": duration_s,
        }


def _costs(tallies: Sequence[Tally], skipped: Sequence[Shipment]) -> Iterator[Row]:
    for tally in tallies:
        for key, cost in sorted(tally.costs.items()):
            yield {"vehicle_id": tally.vehicle_id, "cost_key": key, "cost": cost}
    for shipment in skipped:
        if shipment.penalty_cost and not shipment.ignore:
            yield {
                "shipment_id": shipment.id,
                "cost_key": PENALTY_KEY,
                "cost": shipment.penalty_cost,
            }
