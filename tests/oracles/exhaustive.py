"""The optimum of a tiny model: every assignment, order and alternative, each exactly timed."""

import math
from functools import cache
from typing import NamedTuple

from routeopt_tables.evaluation import Evaluator
from routeopt_tables.evaluation.tally import PENALTY_KEY

from .timetable import HOUR, Timer

# Other times, or other routes, can mend these. Any other violation condemns a sequence.
_MENDABLE = {
    *("break", "break_frequency", "ride_limit", "route_duration_limit", "precedence"),
    "used_if_route_is_empty",
}
_GLOBAL_KEY = "model.global_duration_cost_per_hour"
_DEPENDS_ON_TIMES = ("time_windows", "route_duration_limit", "vehicles.cost_per_hour")


class Optimum(NamedTuple):
    skipped_mandatory: int
    cost: float
    routes: list


class _Sequence(NamedTuple):
    """One way to use a vehicle. No times can bring its cost below `bound`."""

    vehicle: int
    visits: tuple
    shipments: frozenset
    bound: float


def exhaustive_search(model, legs):
    """The plan with the fewest skipped mandatory shipments, and the cheapest among those."""
    return _Search(model, legs).run()


class _Search:
    def __init__(self, model, legs):
        self.model, self.judge, self.timer = model, Evaluator(model, legs), Timer(model, legs)
        self.shipments = [s for s in self.timer.terms.shipments if not s.ignore]
        self.cost_alone = cache(self._cost_alone)

    def run(self):
        best = Optimum(math.inf, math.inf, [])
        for skipped, bound, penalties, plan in sorted(self.plans(), key=lambda entry: entry[:2]):
            if (skipped, bound) >= best[:2]:
                break
            cost_apart = penalties + sum(self.cost_alone(sequence) for sequence in plan)
            if cost_apart >= best.cost:
                continue
            routes = self.timer.cheapest({sequence.vehicle: sequence.visits for sequence in plan})
            if routes is not None:
                verdict = self.judge(routes)
                assert verdict.violations == []
                best = min(best, Optimum(skipped, verdict.total_cost, routes), key=lambda o: o[:2])
        return best

    def plans(self):
        plans = [((), frozenset())]
        for vehicle in self.timer.terms.vehicles:
            sequences = [] if vehicle.row["ignore"] else list(self.sequences(vehicle))
            plans = ([] if vehicle.row["used_if_route_is_empty"] else plans) + [
                ((*plan, sequence), carried | sequence.shipments)
                for plan, carried in plans
                for sequence in sequences
                if not carried & sequence.shipments
            ]
        most_active = self.model.global_rules["max_active_vehicles"] or math.inf
        for plan, carried in plans:
            if sum(bool(sequence.visits) for sequence in plan) <= most_active:
                left = [s for s in self.shipments if s.index not in carried]
                penalties = sum(s.penalty_cost or 0 for s in left)
                bound = penalties + sum(sequence.bound for sequence in plan)
                yield sum(s.is_mandatory for s in left), bound, penalties, plan

    def sequences(self, vehicle):
        for visits in _orders((), self.shipments, []):
            if not visits and not vehicle.row["used_if_route_is_empty"]:
                continue
            indices = tuple(visit.index for visit in visits)
            verdict = self.judge([self.timer.earliest(vehicle.index, indices)])
            if all(violation.rule in _MENDABLE for violation in verdict.violations):
                trip, delays = self.timer.outline(vehicle.index, indices)
                busy_s = sum(trip.ends) + sum(trip.legs.duration_s) + sum(delays)
                bound = _route_cost(verdict, leaving_out=_DEPENDS_ON_TIMES)
                bound += busy_s / HOUR * (vehicle.row["cost_per_hour"] or 0)
                yield _Sequence(vehicle.index, indices, frozenset(trip.rides), bound)

    def _cost_alone(self, sequence):
        """Other routes only add constraints, so this bounds the route's cost in any plan."""
        routes = self.timer.cheapest({sequence.vehicle: sequence.visits}, global_cost=False)
        return math.inf if routes is None else _route_cost(self.judge(routes))


def _route_cost(verdict, leaving_out=()):
    parts = (PENALTY_KEY, _GLOBAL_KEY, *leaving_out)
    return sum(cost for key, cost in verdict.costs.items() if not any(p in key for p in parts))


def _orders(visits, waiting, aboard):
    """Every complete order of visits that starts with `visits`."""
    if not aboard:
        yield visits
    for shipment in waiting:
        others = [other for other in waiting if other is not shipment]
        is_pair = shipment.pickups and shipment.deliveries
        for visit in shipment.pickups or shipment.deliveries:
            yield from _orders((*visits, visit), others, [*aboard, shipment] if is_pair else aboard)
    for shipment in aboard:
        others = [other for other in aboard if other is not shipment]
        for visit in shipment.deliveries:
            yield from _orders((*visits, visit), waiting, others)
