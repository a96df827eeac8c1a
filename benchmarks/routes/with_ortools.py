"""OR-Tools routing with guided local search, given every rule that the benchmarks use.

Matrices are registered whole, so that no Python callback slows it. It has no seed.
"""

from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from routeopt_tables.model import TimedRoute

from .case import Budget, Case

SKIP_PENALTY = 10**12  # Lets it start from a partial plan when the fleet is tight.


def solve(case: Case, budget: Budget) -> list[TimedRoute]:
    problem = _Problem(case)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    first = routing_enums_pb2.FirstSolutionStrategy
    parameters.first_solution_strategy = (
        first.PATH_CHEAPEST_ARC if problem.clock is None else first.PARALLEL_CHEAPEST_INSERTION
    )
    guided = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.local_search_metaheuristic = guided
    parameters.time_limit.FromMilliseconds(round(1000 * budget.seconds))
    solution = problem.routing.SolveWithParameters(parameters)
    return [] if solution is None else problem.read(solution)


class _Problem:
    """Nodes are the visits, in the model's order, and then the depots."""

    def __init__(self, case: Case) -> None:
        self.case, self.terms, legs = case, case.terms, case.legs
        depots, homes = np.unique(legs.vehicle_origin, return_inverse=True)
        places = np.append(legs.visit_destination, depots)
        self.cells, self.depot_count = np.ix_(places, places), len(depots)
        starts = (len(self.terms.visits) + homes).tolist()
        self.manager = pywrapcp.RoutingIndexManager(len(places), len(starts), starts, starts)
        self.routing = pywrapcp.RoutingModel(self.manager)
        self.nodes = [self.manager.NodeToIndex(visit.index) for visit in self.terms.visits]
        self.breaks: dict[int, list[Any]] = {}
        self.add_costs()
        self.add_loads()
        self.clock = self.add_times() if case.model["visit_windows"].height else None
        self.add_shipments()
        self.add_types()

    def whole(self, cost: float | None, per: int = 1) -> int:
        return round((cost or 0) * self.case.cost_scale / per)

    def add_costs(self) -> None:
        metres, evaluators = self.case.legs.distance_m[0][self.cells], {}
        for vehicle in self.terms.vehicles:
            rate = self.whole(vehicle.row["cost_per_kilometer"], per=1000)
            if rate not in evaluators:
                costs = np.round(metres * rate).astype(np.int64)
                evaluators[rate] = self.routing.RegisterTransitMatrix(costs.tolist())
            self.routing.SetArcCostEvaluatorOfVehicle(evaluators[rate], vehicle.index)
            self.routing.SetFixedCostOfVehicle(self.whole(vehicle.row["fixed_cost"]), vehicle.index)

    def add_loads(self) -> None:
        [load_type] = self.terms.vehicles[0].load_limits
        changes = [
            v.demands.get(load_type, 0) * (1 if v.is_pickup else -1) for v in self.terms.visits
        ]
        has_pairs = [bool(shipment.pickups) for shipment in self.terms.shipments]
        if not any(has_pairs):
            changes = [-change for change in changes]
        self.routing.AddDimensionWithVehicleCapacity(
            self.routing.RegisterUnaryTransitVector(changes + [0] * self.depot_count),
            0,
            [vehicle.load_limits[load_type]["max_load"] for vehicle in self.terms.vehicles],
            all(has_pairs) or not any(has_pairs),  # A mix starts with a load of its choice.
            "load",
        )

    def add_times(self) -> Any:
        routing, zero, span = (
            self.routing,
            self.case.model.start,
            self.case.model.end - self.case.model.start,
        )
        stays = np.array([visit.duration_s for visit in self.terms.visits] + [0] * self.depot_count)
        transits = self.case.legs.duration_s[0][self.cells] + stays[:, None]
        routing.AddDimension(
            routing.RegisterTransitMatrix(transits.tolist()), span, span, False, "t"
        )
        clock = routing.GetDimensionOrDie("t")
        windows = list(zip(self.nodes, (visit.windows for visit in self.terms.visits), strict=True))
        stay_by_index = [int(stays[self.manager.IndexToNode(i)]) for i in range(routing.Size())]
        for vehicle in self.terms.vehicles:
            index, row = vehicle.index, vehicle.row
            windows += [(routing.Start(index), vehicle.start_windows)]
            windows += [(routing.End(index), vehicle.end_windows)]
            clock.SetSpanCostCoefficientForVehicle(self.whole(row["cost_per_hour"], 3600), index)
            if row["max_route_duration_s"] is not None:
                clock.SetSpanUpperBoundForVehicle(row["max_route_duration_s"], index)
            if vehicle.breaks:
                self.breaks[index] = [
                    routing.solver().FixedDurationIntervalVar(a - zero, b - zero, length, False, "")
                    for a, b, length in vehicle.breaks
                ]
                clock.SetBreakIntervalsOfVehicle(self.breaks[index], index, stay_by_index)
        for node, own in windows:
            for window in own:
                clock.CumulVar(node).SetRange(window.earliest - zero, window.latest - zero)
                if window.soft_latest is not None:
                    rate = self.whole(window.cost_per_hour_late, 3600)
                    clock.SetCumulVarSoftUpperBound(node, window.soft_latest - zero, rate)
        return clock

    def add_shipments(self) -> None:
        routing = self.routing
        is_uniform = self.case.model["load_limits"]["max_load"].n_unique() == 1
        for shipment in self.terms.shipments:
            nodes = [self.nodes[visit.index] for visit in shipment.pickups + shipment.deliveries]
            penalty = SKIP_PENALTY if shipment.is_mandatory else self.whole(shipment.penalty_cost)
            for node in nodes:
                if self.clock is not None or not is_uniform:
                    routing.AddDisjunction([node], penalty)
                if shipment.allowed_vehicles:
                    routing.VehicleVar(node).SetValues([-1, *shipment.allowed_vehicles])
            if shipment.pickups:
                pickup, delivery = nodes
                routing.AddPickupAndDelivery(pickup, delivery)
                routing.solver().Add(routing.VehicleVar(pickup) == routing.VehicleVar(delivery))
                routing.solver().Add(self.clock.CumulVar(pickup) <= self.clock.CumulVar(delivery))

    def add_types(self) -> None:
        for rule in self.terms.incompatibilities:
            types = rule["types"]
            for visit, node in zip(self.terms.visits, self.nodes, strict=True):
                if visit.shipment.type in types:
                    policy = self.routing.TYPE_ADDED_TO_VEHICLE
                    self.routing.SetVisitType(node, types.index(visit.shipment.type), policy)
            self.routing.AddHardTypeIncompatibility(*range(len(types)))

    def read(self, solution: Any) -> list[TimedRoute]:
        routing, paths = self.routing, {}
        for vehicle in range(len(self.terms.vehicles)):
            path = [routing.Start(vehicle)]
            while not routing.IsEnd(path[-1]):
                path.append(solution.Value(routing.NextVar(path[-1])))
            if len(path) > 2:
                paths[vehicle] = path
        visits = {v: list(map(self.manager.IndexToNode, path[1:-1])) for v, path in paths.items()}
        if not self.breaks:
            return self.case.timed(visits)
        routes, zero = [], self.case.model.start
        for vehicle, path in paths.items():
            start, *starts, end = (zero + solution.Min(self.clock.CumulVar(node)) for node in path)
            breaks = [
                (zero + solution.StartMin(taken), solution.DurationMin(taken))
                for taken in self.breaks[vehicle]
            ]
            routes.append(TimedRoute(vehicle, start, end, visits[vehicle], starts, breaks))
        return routes
