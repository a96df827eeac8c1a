"""VROOM at its highest exploration level.

It has no seed, no prizes (they become priorities) and no limit on a route's duration, so some of
its plans are dear or invalid where an instance has those.
"""

import math
from collections import defaultdict
from datetime import timedelta
from typing import Any

import numpy as np
import vroom

from routeopt_tables.evaluation.terms import Visit
from routeopt_tables.model import TimedRoute

from .case import Budget, Case

EXPLORATION_LEVEL = 5
HIGHEST_PRIORITY = 100
COST_ROOM = 2**31  # It sums costs in 32 bits.


def solve(case: Case, budget: Budget) -> list[TimedRoute]:
    problem = vroom.Input()
    _add_fleet(problem, case)
    _add_shipments(problem, case)
    solution = problem.solve(EXPLORATION_LEVEL, budget.workers, timedelta(seconds=budget.seconds))
    sequences = defaultdict(list)
    for step in solution.routes.itertuples():
        if step.type in ("job", "pickup", "delivery"):
            sequences[step.vehicle_id].append(step.id)
    return case.timed(sequences)


def _add_fleet(problem: vroom.Input, case: Case) -> None:
    fleet, matrix = case.model["vehicles"], case.legs.duration_s[0, :-1, :-1]
    rates = set(fleet["cost_per_kilometer"])
    legs = len(matrix) + 2 * fleet.height
    worst = legs * float(matrix.max()) * max(rates) / 1000 + fleet["fixed_cost"].sum()
    divisor = math.ceil(worst / COST_ROOM)
    for rate in rates:
        problem.set_durations_matrix(str(rate), matrix)
        problem.set_costs_matrix(str(rate), np.round(matrix * (rate / 1000 / divisor)))
    for vehicle in case.terms.vehicles:
        depot = int(case.legs.vehicle_origin[vehicle.index])
        shift = case.window(vehicle.start_windows).earliest, case.window(vehicle.end_windows).latest
        problem.add_vehicle(
            vroom.Vehicle(
                vehicle.index,
                start=depot,
                end=depot,
                profile=str(vehicle.row["cost_per_kilometer"]),
                capacity=[vehicle.load_limits["units"]["max_load"]],
                skills={
                    s.index
                    for s in case.terms.shipments
                    if vehicle.index in (s.allowed_vehicles or ())
                },
                time_window=vroom.TimeWindow(*shift) if vehicle.start_windows else None,
                costs=vroom.VehicleCosts(fixed=round(vehicle.row["fixed_cost"] / divisor)),
            )
        )


def _add_shipments(problem: vroom.Input, case: Case) -> None:
    def step(visit: Visit) -> dict[str, Any]:
        return {
            "id": visit.index,
            "location": int(case.legs.visit_destination[visit.index]),
            "default_service": visit.duration_s,
            "time_windows": [vroom.TimeWindow(w.earliest, w.latest) for w in visit.windows],
        }

    top_prize = max(shipment.penalty_cost or 1 for shipment in case.terms.shipments)
    for shipment in case.terms.shipments:
        [delivery] = shipment.deliveries
        amount = vroom.Amount([delivery.demands.get("units", 0)])
        if shipment.pickups:
            ends = (vroom.ShipmentStep(**step(visit)) for visit in (*shipment.pickups, delivery))
            problem.add_job(vroom.Shipment(*ends, amount=amount))
        else:
            skills = {shipment.index} if shipment.allowed_vehicles else None
            priority = round(HIGHEST_PRIORITY * (shipment.penalty_cost or 0) / top_prize)
            problem.add_job(
                vroom.Job(**step(delivery), delivery=amount, skills=skills, priority=priority)
            )
