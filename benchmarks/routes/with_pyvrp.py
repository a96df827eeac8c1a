"""PyVRP with its default parameters, on the data that its own reader would build."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from routeopt_tables.evaluation.terms import Shipment, Vehicle, Visit
from routeopt_tables.model import TimedRoute

from .case import Budget, Case


def solve(case: Case, budget: Budget) -> list[TimedRoute]:
    terms, legs = case.terms, case.legs
    singles = [s for s in terms.shipments if not s.pickups]
    pairs = [s for s in terms.shipments if s.pickups]
    bans: dict[tuple[int, ...], int] = {}
    fleets: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for vehicle in terms.vehicles:
        profile = bans.setdefault(_banned_places(case, vehicle), len(bans))
        fleets[*_vehicle_type(case, vehicle).items(), ("profile", profile)].append(vehicle.index)
    matrices = [_matrix(case, banned) for banned in bans]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for y, x in case.model["places"]["lat", "lng"].rows()],
        clients=[
            pyvrp.Client(**_stop(case, s.deliveries[0]), delivery=_load(s), **_prize(s))
            for s in singles
        ],
        depots=[pyvrp.Depot(place) for place in range(legs.vehicle_origin.max() + 1)],
        vehicle_types=[pyvrp.VehicleType(len(own), **dict(kind)) for kind, own in fleets.items()],
        distance_matrices=matrices,
        duration_matrices=matrices,
        shipments=[
            pyvrp.Shipment(
                **_stop(case, s.pickups[0], "pickup_"),
                **_stop(case, s.deliveries[0], "delivery_"),
                amount=_load(s),
            )
            for s in pairs
        ],
    )
    best = pyvrp.solve(data, MaxRuntime(budget.seconds), budget.seed, collect_stats=False).best

    def visit_of(step: pyvrp.Activity) -> int:
        shipment = (singles if step.is_client() else pairs)[step.idx]
        return (shipment.pickups if step.is_pickup() else shipment.deliveries)[0].index

    idle = list(fleets.values())
    return case.timed(
        {
            idle[route.vehicle_type()].pop(): [visit_of(s) for s in route if not s.is_depot()]
            for route in best.routes()
        }
    )


def _banned_places(case: Case, vehicle: Vehicle) -> tuple[int, ...]:
    return tuple(
        case.legs.visit_destination[visit.index]
        for visit in case.terms.visits
        if visit.shipment.allowed_vehicles and vehicle.index not in visit.shipment.allowed_vehicles
    )


def _matrix(case: Case, banned: tuple[int, ...]) -> np.ndarray:
    """A ban is a leg longer than any shift. On its reader's far larger one, 0.14 never returns."""
    matrix = case.legs.duration_s[0, :-1, :-1].astype(np.int64)
    matrix[list(banned), :] = matrix[:, list(banned)] = 10 * case.model.end
    np.fill_diagonal(matrix, 0)
    return matrix


def _vehicle_type(case: Case, vehicle: Vehicle) -> dict[str, Any]:
    row, depot = vehicle.row, int(case.legs.vehicle_origin[vehicle.index])
    kind = {
        "capacity": (vehicle.load_limits["units"]["max_load"],),
        "start_depot": depot,
        "end_depot": depot,
        "fixed_cost": round(row["fixed_cost"]),
        "unit_distance_cost": round(row["cost_per_kilometer"] / 1000),
    }
    if vehicle.start_windows:
        kind["tw_early"] = vehicle.start_windows[0].earliest
        kind["tw_late"] = vehicle.end_windows[0].latest
    if row["max_route_duration_s"] is not None:
        kind["shift_duration"] = row["max_route_duration_s"]
    return kind


def _stop(case: Case, visit: Visit, prefix: str = "") -> dict[str, int]:
    stop = {
        "location": case.legs.visit_destination[visit.index],
        "service_duration": visit.duration_s,
    }
    for window in visit.windows:
        stop |= {"tw_early": window.earliest, "tw_late": window.latest}
    return {prefix + name: value for name, value in stop.items()}


def _load(shipment: Shipment) -> list[int]:
    return [shipment.deliveries[0].demands.get("units", 0)]


def _prize(shipment: Shipment) -> dict[str, Any]:
    return {"prize": round(shipment.penalty_cost or 0), "required": shipment.is_mandatory}
