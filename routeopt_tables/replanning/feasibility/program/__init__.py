"""The routes of a few vehicles as a CP-SAT program with every hard rule and no costs."""

from collections.abc import Sequence

from ....model import TimedRoute
from ....validation import Conflict
from ..budget import Budget
from ..obligations import Obligations
from .cargo import add_loads, add_type_rules, add_unloading_policy
from .constraints import Constraints, Feasibility
from .sequence import RouteScope, RouteVariables
from .timing import add_precedence, add_ride_limits, add_times, add_totals, needless_time

__all__ = ["Feasibility", "RouteProgram", "RouteScope"]


class RouteProgram:
    """An elastic program may break rules, and serves to say which and by how much."""

    def __init__(
        self,
        obligations: Obligations,
        scopes: Sequence[RouteScope],
        budget: Budget,
        is_elastic: bool = False,
    ) -> None:
        self._obligations = obligations
        self._constraints = Constraints(budget, is_elastic)
        self._routes = [RouteVariables(self._constraints, obligations, s) for s in scopes]
        for route in self._routes:
            budget.check_clock()
            add_times(route)
            add_totals(route)
            add_ride_limits(route)
            add_loads(route)
            add_unloading_policy(route)
            add_type_rules(route)
        add_precedence(self._routes)
        self._add_fleet_rules()

    def _add_fleet_rules(self) -> None:
        cp = self._constraints.cp
        carriers: dict[int, list] = {}
        for route in self._routes:
            for index, ride in route.rides.items():
                carriers.setdefault(index, []).append(ride.is_carried)
        for literals in carriers.values():
            cp.add_at_most_one(literals)

        most = self._obligations.model.global_rules["max_active_vehicles"]
        maybe_empty = [route for route in self._routes if not route.part.visits]
        if most is not None and maybe_empty:
            active = sum(bool(part.visits) for part in self._obligations.parts)
            active += sum(route.is_active() for route in maybe_empty)
            words = maybe_empty[0].words
            over = self._constraints.excess(
                len(maybe_empty), lambda amount, _: words.active_vehicles(most, amount)
            )
            cp.add(active <= most + over)

    def solve(self) -> tuple[Feasibility, list[TimedRoute]]:
        """The outcome, with the routes if there are any and the program is no relaxation."""
        outcome, values = self._constraints.solve()
        if values is None or any(route.scope.implicit for route in self._routes):
            return outcome, []
        self._constraints.fix_flags(values)
        values = self._constraints.improve(values, sum(map(needless_time, self._routes)))
        return outcome, [route.timed_route(values) for route in self._routes]

    def least_conflicts(self) -> list[Conflict]:
        """The rules that the closest routes found break, or nothing if none were found."""
        return self._constraints.least_conflicts()
