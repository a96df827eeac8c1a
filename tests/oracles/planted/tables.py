"""A finished draft as model tables, and its plan as routes."""

from routeopt_tables.model import TimedRoute

from ..rows import OPENS, to_tables
from .travel import place_id


def tables_of(draft):
    rows = draft.rows
    for shipment in draft.shipments:
        rows["shipments"].append(shipment.row)
        rows["visit_requests"] += map(_visit_row, shipment.visits)
    for vehicle in draft.vehicles:
        key = {"vehicle_id": vehicle.vehicle_id}
        row = key | vehicle.row
        row["start_place_id"] = place_id(vehicle.start_place)
        row["end_place_id"] = place_id(vehicle.end_place)
        if vehicle in draft.spares:
            row.pop("used_if_route_is_empty", None)
        rows["vehicles"].append(row)
        for table, own in vehicle.rows.items():
            rows[table] += [key | row for row in own]
    if draft.uses("ignore"):
        _add_ignored(rows)
    return to_tables(rows) | {"matrices": draft.travel.table()}


def _visit_row(visit):
    return visit.shipment.key | {
        "kind": visit.kind,
        "place_id": place_id(visit.place),
        "departure_place_id": place_id(visit.exit),
        "duration_s": visit.duration_s,
        "cost": visit.cost,
        "tags": list(visit.tags),
        "visit_types": ["stairs"] if visit.has_stairs else [],
    }


def _add_ignored(rows):
    """A cancelled order, and a vehicle that would carry everything for nothing."""
    key = {"shipment_id": "cancelled"}
    rows["shipments"].append(key | {"ignore": True})
    rows["visit_requests"].append(rows["visit_requests"][0] | key)
    profile = rows["vehicles"][0].get("profile")
    rows["vehicles"].append({"vehicle_id": "in_repair", "ignore": True, "profile": profile})


def routes_of(draft):
    requested = (visit for shipment in draft.shipments for visit in shipment.visits)
    index_of = {visit: index for index, visit in enumerate(requested)}
    return [
        TimedRoute(
            vehicle,
            OPENS + tour.start,
            OPENS + tour.end,
            [index_of[visit] for visit in tour.visits],
            [OPENS + visit.start for visit in tour.visits],
            [(OPENS + start, length) for start, length in tour.breaks],
        )
        for vehicle, tour in enumerate(draft.vehicles)
        if tour in draft.tours
    ]
