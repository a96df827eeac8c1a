"""The travel times of planned routes, in the traffic at the hours when they are driven."""

from collections.abc import Sequence

from ..evaluation.terms import Terms
from ..model import Model, TimedRoute
from ..travel import UNREACHABLE_S, Legs, RouteLegs, cells_along
from .speeds import Speeds


def drive(
    model: Model, legs: Legs, speeds: Speeds, routes: Sequence[TimedRoute]
) -> dict[int, RouteLegs]:
    """The legs of each vehicle, which sets off as soon as its previous stop ends."""
    terms = Terms(model)
    return {route.vehicle: Drive(terms, legs, speeds, route).legs_of(route) for route in routes}


class Drive:
    """One vehicle's sequence of visits and its breaks, to be driven at any times."""

    def __init__(self, terms: Terms, legs: Legs, speeds: Speeds, route: TimedRoute) -> None:
        self.vehicle = terms.vehicles[route.vehicle]
        self.visits = [terms.visits[index] for index in route.visits]
        self.stays = [self.vehicle.stay_s(visit) for visit in self.visits]
        self._speeds = speeds
        self._breaks = route.breaks
        cells = cells_along(legs, route)
        self._free_s = legs.duration_s[cells].tolist()
        self._distance_m = legs.distance_m[cells].tolist()

    def leg_s(self, position: int, leaves: int) -> int:
        if self._free_s[position] == UNREACHABLE_S:
            return UNREACHABLE_S
        free_s = self._free_s[position] * self.vehicle.travel_duration_multiple
        if self.vehicle.walks:
            return int(free_s + 0.5)
        return self._speeds.driving_s(leaves, free_s, self._breaks)

    def legs_of(self, route: TimedRoute) -> RouteLegs:
        ends = [start + stay for start, stay in zip(route.visit_starts, self.stays, strict=True)]
        durations = [self.leg_s(at, leaves) for at, leaves in enumerate([route.start, *ends])]
        return RouteLegs(durations, self._distance_m, in_traffic=not self.vehicle.walks)
