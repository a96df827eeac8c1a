"""Find legal routes for all vehicles that must drive, or a proof that there are none.

A given route that is legal is kept. Each other vehicle is completed alone, and vehicles are solved
together only if their routes then clash.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise

from ...evaluation import Evaluator, Violation
from ...evaluation.route import slowed
from ...model import Freedom, PinnedRoute, TimedRoute
from ...travel import Legs, RouteLegs, cells_along
from ...validation import Conflict
from .arcs import DEPOT
from .budget import Budget, OutOfTimeError
from .completion import Completion
from .errors import InfeasibleConstraintError, UndecidedConstraintError
from .obligations import Obligations
from .real_traffic import RealTraffic

Group = frozenset[int]

# How often routes are solved again with the durations that traffic gave the last ones.
_MOST_TRAFFIC_ROUNDS = 20


class Decision:
    def __init__(
        self, obligations: Obligations, traffic: RealTraffic | None, budget: Budget
    ) -> None:
        self._obligations = obligations
        self._traffic = traffic
        self._budget = budget
        self._parts = {part.vehicle.index: part for part in obligations.parts}
        self._evaluate = Evaluator(obligations.model, obligations.legs, obligations.guidance)

    def legal_routes(self) -> list[TimedRoute]:
        """Raises `InfeasibleConstraintError` or `UndecidedConstraintError`."""
        routes = {vehicle: part.pin.route for vehicle, part in self._parts.items()}
        for route in self._obligations.guidance.first_solution:
            if route.vehicle in routes and route.end:
                routes[route.vehicle] = route
        solved: list[Group] = []
        while groups := self._groups_to_solve(list(routes.values()), solved):
            routes |= self._solve_each(groups)
            solved += groups
        return [routes[vehicle] for vehicle in sorted(routes)]

    def empty_routes(self) -> Iterator[TimedRoute]:
        """Routes for the vehicles that have `used_if_route_is_empty` and no injected route."""
        obligations = self._obligations
        pinned = {pin.route.vehicle for pin in obligations.guidance.pinned}
        for vehicle in obligations.terms.vehicles:
            if vehicle.row["used_if_route_is_empty"] and vehicle.index not in pinned:
                pin = PinnedRoute(TimedRoute(vehicle.index, 0, 0), [Freedom.TIME] * 2)
                completion = Completion(obligations, [obligations.fixed_part(pin)], Budget())
                yield from completion.routes(obligations.legs, may_prove=False) or ()

    def _groups_to_solve(self, routes: Sequence[TimedRoute], solved: list[Group]) -> list[Group]:
        """Single vehicles first, for solving one drops the visits that it need not make."""
        violations = self._evaluate(routes, self.driven_legs(routes)).violations
        faulty = list(dict.fromkeys(filter(None, self._involved(routes, violations))))
        ever_solved = Group().union(*solved)
        if untried := Group().union(*faulty) - ever_solved:
            return [Group([vehicle]) for vehicle in sorted(untried)]
        groups: list[Group] = []
        for group in faulty:
            group = group.union(*(other for other in solved if other & group))
            group = group.union(*(other for other in groups if other & group))
            groups = [*(other for other in groups if not other & group), group]
        if stuck := [group for group in groups if group in solved]:
            raise self._undecided(stuck, is_out_of_time=False)
        return groups

    def _involved(
        self, routes: Sequence[TimedRoute], violations: Sequence[Violation]
    ) -> Iterator[Group]:
        """For each violation, the vehicles whose routes could mend it."""
        terms = self._obligations.terms
        by_id = {part.vehicle.id: vehicle for vehicle, part in self._parts.items()}
        carriers: dict[str | None, set[int]] = {}
        for route in routes:
            for visit in route.visits:
                carriers.setdefault(terms.visits[visit].shipment.id, set()).add(route.vehicle)
        for violation in violations:
            vehicles = set(carriers.get(violation.shipment_id, ()))
            if violation.vehicle_id in by_id:
                vehicles.add(by_id[violation.vehicle_id])
            if violation.rule == "max_active_vehicles":
                vehicles |= {vehicle for vehicle, part in self._parts.items() if not part.visits}
            if violation.rule == "precedence":
                for rule in terms.precedence_rules:
                    if rule["second_shipment_id"] == violation.shipment_id:
                        vehicles |= carriers.get(rule["first_shipment_id"], set())
            yield Group(vehicles)

    def _solve_each(self, groups: Sequence[Group]) -> dict[int, TimedRoute]:
        """One proof settles the matter, so a group with no answer does not end the round."""
        routes: dict[int, TimedRoute] = {}
        conflicts: list[Conflict] = []
        is_out_of_time = True
        with suppress(OutOfTimeError):
            for group in groups:
                try:
                    routes |= {route.vehicle: route for route in self._solve(group) or ()}
                except InfeasibleConstraintError as error:
                    conflicts += error.conflicts
            is_out_of_time = False
        if conflicts:
            raise InfeasibleConstraintError(conflicts)
        if unsolved := [group for group in groups if not group <= routes.keys()]:
            raise self._undecided(unsolved, is_out_of_time)
        return routes

    def _solve(self, group: Group) -> list[TimedRoute] | None:
        parts = [self._parts[vehicle] for vehicle in sorted(group)]
        completion = Completion(self._obligations, parts, self._budget)
        routes = completion.routes(self._obligations.legs, may_prove=self._traffic is None)
        if routes or self._traffic is None:
            return routes
        # Start from the fastest legs, and slow down each arc that turns out to take longer.
        driven_s: dict[tuple[int, int, int], int] = {}
        for _ in range(_MOST_TRAFFIC_ROUNDS):
            routes = completion.routes(self._fastest, may_prove=not driven_s, driven_s=driven_s)
            if not routes:
                break
            driven = self.driven_legs(routes)
            late = self._evaluate(routes, driven).violations
            if not any(v.rule.startswith("travel_") for v in late):
                return routes
            for route in routes:
                arcs = pairwise([DEPOT, *route.visits, DEPOT])
                for arc, leg_s in zip(arcs, driven[route.vehicle].duration_s, strict=True):
                    key = route.vehicle, *arc
                    driven_s[key] = max(leg_s, driven_s.get(key, 0))
        return None

    @cached_property
    def _fastest(self) -> Legs:
        assert self._traffic is not None
        return self._traffic.fastest_legs(self._obligations.model, self._obligations.guidance)

    def driven_legs(self, routes: Sequence[TimedRoute]) -> Mapping[int, RouteLegs]:
        """The legs in real traffic, which must fit the routes' times. Nothing without traffic.

        A leg between fixed times is excused, as in the search: the plan only marks its overrun.
        """
        if self._traffic is None:
            return {}
        legs = self._obligations.legs
        real = self._traffic.drive(routes)
        driven = {}
        for route in routes:
            part = self._parts[route.vehicle]
            fixed = part.pin.freedom[1:].count(Freedom.NONE)
            planned_s = legs.duration_s[cells_along(legs, route)][:fixed]
            excused_s = slowed(planned_s, part.vehicle.travel_duration_multiple).tolist()
            own = real[route.vehicle]
            driven[route.vehicle] = RouteLegs([*excused_s, *own.duration_s[fixed:]], own.distance_m)
        return driven

    def _undecided(self, groups: Sequence[Group], is_out_of_time: bool) -> UndecidedConstraintError:
        vehicles = sorted(Group().union(*groups))
        names = ", ".join(repr(self._parts[vehicle].vehicle.id) for vehicle in vehicles)
        cause = "time ran out" if is_out_of_time else "the search reached its limit of effort"
        remedy = "Give it a longer timeout, relax" if is_out_of_time else "Relax"
        return UndecidedConstraintError(
            f"{cause} with neither a plan that keeps the fixed part of the route of vehicle "
            f"{names} nor a proof that there is none. {remedy} the constraint or the rules of "
            "that vehicle, or inject a first solution that keeps them."
        )
