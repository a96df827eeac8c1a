"""The rows of a plan's tables."""

import math
from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from ..schema import plan
from ..travel.stops import Stop, read_stops
from .frames import to_frame
from .ledger import PENALTY_KEY, Ledger
from .terms import Row, Shipment, Terms, Vehicle
from .trip import Trip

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
    trips: Mapping[int, Trip],
    skipped: Sequence[Shipment],
    skip_rows: Sequence[Row],
    ledger: Ledger,
    total_cost: float,
) -> dict[str, pl.DataFrame]:
    arrivals = read_stops(terms.model).arrivals
    routes = [_route(vehicle, trips.get(vehicle.index)) for vehicle in terms.vehicles]
    used = [route for route in routes if route["is_used"]]
    label = terms.model.request_options["label"]
    rows = [
        (plan.PLANS, [_totals(used, skipped) | {"label": label, "total_cost": total_cost}]),
        (plan.ROUTES, routes),
        (plan.VISITS, [row for trip in trips.values() for row in _visits(trip, arrivals)]),
        (plan.TRANSITIONS, [row for trip in trips.values() for row in _transitions(trip)]),
        (plan.BREAKS, [row for trip in trips.values() for row in _breaks(trip)]),
        (plan.SKIPPED_SHIPMENTS, list(skip_rows)),
        (plan.COSTS, list(_costs([*(trip.ledger for trip in trips.values()), ledger], skipped))),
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


def _route(vehicle: Vehicle, trip: Trip | None) -> Row:
    row = {
        "vehicle_id": vehicle.id,
        "vehicle_index": vehicle.index,
        "vehicle_label": vehicle.row["label"],
        "is_used": trip is not None,
    }
    if trip is None:
        return row
    carried, legs = [ride.shipment for ride in trip.rides.values()], trip.transitions
    row |= {
        "start_time": trip.route.start,
        "end_time": trip.route.end,
        "total_cost": math.fsum(trip.ledger.costs.values()),
        "visit_count": len(trip.visits),
        "performed_shipment_count": len(carried),
        "performed_mandatory_shipment_count": sum(s.penalty_cost is None for s in carried),
        "performed_shipment_penalty_cost_sum": math.fsum(s.penalty_cost or 0 for s in carried),
        "travel_duration_s": sum(leg.travel_s for leg in legs),
        "wait_duration_s": sum(leg.wait_s for leg in legs),
        "delay_duration_s": sum(leg.delay_s for leg in legs),
        "break_duration_s": sum(leg.break_s for leg in legs),
        "visit_duration_s": sum(trip.ends) - sum(trip.starts),
        "total_duration_s": trip.duration_s,
        "travel_distance_m": math.fsum(leg.distance_m for leg in legs),
        "max_loads": [(load_type, max(loads)) for load_type, loads in trip.loads.items()],
        "has_traffic_infeasibilities": trip.has_traffic_infeasibilities,
    }
    return row | _fullness(trip, row)


def _fullness(trip: Trip, metrics: Row) -> Row:
    vehicle, limits = trip.vehicle, trip.vehicle.row
    opens = trip.terms.span(vehicle.start_windows).earliest
    closes = trip.terms.span(vehicle.end_windows).latest
    load_shares = [
        _share(max(trip.loads[load_type]), limit["max_load"])
        for load_type, limit in vehicle.load_limits.items()
    ]
    shares = {
        "distance_fullness": _share(metrics["travel_distance_m"], limits["max_distance_m"]),
        "travel_duration_fullness": _share(
            metrics["travel_duration_s"], limits["max_travel_duration_s"]
        ),
        "active_duration_fullness": _share(trip.duration_s, limits["max_route_duration_s"]),
        "max_load_fullness": _highest(load_shares),
        "active_span_fullness": _share(trip.duration_s, closes - opens),
    }
    return shares | {"max_fullness": _highest(list(shares.values()))}


def _share(used: float, limit: int | None) -> float | None:
    if limit is None:
        return None
    return min(1.0, used / limit) if limit else 1.0


def _highest(shares: Sequence[float | None]) -> float | None:
    return max((share for share in shares if share is not None), default=None)


def _visits(trip: Trip, arrivals: Sequence[Stop]) -> Iterator[Row]:
    for position, visit in enumerate(trip.visits):
        start, end, window = trip.starts[position], trip.ends[position], trip.windows[position]
        sign = 1 if visit.is_pickup else -1
        lat, lng = arrivals[visit.index].point or (None, None)
        yield {
            "vehicle_id": trip.vehicle.id,
            "sequence": position,
            "shipment_id": visit.shipment.id,
            "shipment_index": visit.shipment.index,
            "is_pickup": visit.is_pickup,
            "alternative": visit.alternative,
            "start_time": start,
            "end_time": end,
            "duration_s": end - start,
            "detour_s": trip.detour_s(position),
            "load_demands": [(name, sign * visit.demands.get(name, 0)) for name in trip.loads],
            "lat": lat,
            "lng": lng,
            "earliest": window.earliest if window else None,
            "latest": window.latest if window else None,
            "early_s": window.early_s(start) if window else 0,
            "late_s": window.late_s(start) if window else 0,
            "shipment_label": visit.shipment.label,
            "visit_label": visit.label,
        }


def _transitions(trip: Trip) -> Iterator[Row]:
    wants_traffic = bool(trip.terms.model.request_options["consider_road_traffic"])
    shipment_ids = [None, *(visit.shipment.id for visit in trip.visits), None]
    for position, leg in enumerate(trip.transitions):
        yield {
            "vehicle_id": trip.vehicle.id,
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
            "vehicle_loads": [(name, loads[position]) for name, loads in trip.loads.items()],
            "traffic_info_unavailable": wants_traffic and not trip.legs.in_traffic,
        }


def _breaks(trip: Trip) -> Iterator[Row]:
    for position, (start, duration_s) in enumerate(trip.route.breaks):
        yield {
            "vehicle_id": trip.vehicle.id,
            "sequence": position,
            "start_time": start,
            "end_time": start + duration_s,
            "duration_s": duration_s,
        }


def _costs(ledgers: Sequence[Ledger], skipped: Sequence[Shipment]) -> Iterator[Row]:
    for ledger in ledgers:
        for key, cost in sorted(ledger.costs.items()):
            yield {"vehicle_id": ledger.vehicle_id, "cost_key": key, "cost": cost}
    for shipment in skipped:
        if shipment.penalty_cost and not shipment.ignore:
            yield {
                "shipment_id": shipment.id,
                "cost_key": PENALTY_KEY,
                "cost": shipment.penalty_cost,
            }
