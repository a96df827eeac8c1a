"""Follow planned routes through the traffic of their own hours."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ..evaluation import Evaluator
from ..evaluation.terms import Terms, Window
from ..evaluation.transitions import TransitionRules
from ..model import Freedom, Guidance, Model, TimedRoute
from ..travel import UNREACHABLE_S, Legs, RouteLegs
from .speeds import Speeds


def drive(
    model: Model, legs: Legs, speeds: Speeds, routes: Sequence[TimedRoute]
) -> dict[int, RouteLegs]:
    """The legs of each vehicle, which sets off as soon as its previous stop ends."""
    terms = Terms(model)
    return {route.vehicle: _Drive(terms, legs, speeds, route).as_planned() for route in routes}


def close_up(
    model: Model,
    legs: Legs,
    planned_legs: Legs,
    speeds: Speeds,
    routes: Sequence[TimedRoute],
    guidance: Guidance,
) -> list[TimedRoute]:
    """Take out the margin that `planned_legs` left, where that keeps the rules and costs no more.

    What is pinned in time stays, and so do routes that precedence ties to others.
    """
    terms, rules, judge = Terms(model), TransitionRules(model), Evaluator(model, planned_legs)
    fixed = {
        pin.route.vehicle: list(pin.freedom[1:]).count(Freedom.NONE) for pin in guidance.pinned
    }
    tied = {
        r[f"{side}_shipment_index"] for r in terms.precedence_rules for side in ("first", "second")
    }

    def merit(route: TimedRoute) -> tuple[int, float]:
        verdict = judge([route], {route.vehicle: _Drive(terms, legs, speeds, route).as_planned()})
        return len(verdict.violations), verdict.total_cost

    def best_of(route: TimedRoute) -> TimedRoute:
        is_tied = any(terms.visits[visit].shipment.index in tied for visit in route.visits)
        if is_tied:
            return route
        trip = _Drive(terms, legs, speeds, route)
        sooner = trip.soonest(rules, fixed.get(route.vehicle, 0), guidance.not_before or 0)
        return min(sooner, route, key=merit)

    return [best_of(route) for route in routes]


class _Drive:
    def __init__(self, terms: Terms, legs: Legs, speeds: Speeds, route: TimedRoute) -> None:
        self.speeds, self.route, self.vehicle = speeds, route, terms.vehicles[route.vehicle]
        self.visits = [terms.visits[index] for index in route.visits]
        self.stays = [self.vehicle.stay_s(visit) for visit in self.visits]
        self.walks = self.vehicle.row["travel_mode"] == "WALKING"
        vehicle, visits = route.vehicle, list(route.visits)
        cells = (
            legs.vehicle_profile[vehicle],
            [legs.vehicle_origin[vehicle], *legs.visit_origin[visits]],
            [*legs.visit_destination[visits], legs.vehicle_destination[vehicle]],
        )
        self.free_s, self.metres = legs.duration_s[cells].tolist(), legs.distance_m[cells].tolist()

    def leg_s(self, number: int, leaves: int) -> int:
        if self.free_s[number] == UNREACHABLE_S:
            return UNREACHABLE_S
        free_s = self.free_s[number] * (self.vehicle.row["travel_duration_multiple"] or 1)
        if self.walks:
            return int(free_s + 0.5)
        return self.speeds.driving_s(leaves, free_s, self.route.breaks)

    def as_planned(self) -> RouteLegs:
        ends = map(sum, zip(self.route.visit_starts, self.stays, strict=True))
        durations = [self.leg_s(*leg) for leg in enumerate([self.route.start, *ends])]
        return RouteLegs(durations, self.metres, in_traffic=not self.walks)

    def soonest(self, rules: TransitionRules, fixed: int, not_before: int) -> TimedRoute:
        """The same start, breaks and windows, with all but `fixed` stops at their earliest."""
        route, vehicle = self.route, self.vehicle
        tags = [vehicle.start_tags, *(visit.tags for visit in self.visits), vehicle.end_tags]
        stops = zip(
            [*route.visit_starts, route.end],
            [*self.stays, 0],
            [*(visit.windows for visit in self.visits), vehicle.end_windows],
            pairwise(tags),
            strict=True,
        )
        times, leaves = [], route.start
        for number, (planned, stay_s, windows, ends) in enumerate(stops):
            delay_s = sum(rule["delay_s"] or 0 for rule in rules.matching(*ends))
            time = leaves + self.leg_s(number, leaves) + delay_s
            opens = planned if number < fixed else max(_free_from(windows, planned), not_before)
            for start, length in route.breaks:
                if leaves <= start < max(time, opens) + stay_s:
                    time = max(time + length * (start < time - delay_s), start + length + delay_s)
            times.append(min(planned, max(time, opens)))
            leaves = times[-1] + stay_s
        return replace(route, visit_starts=times[:-1], end=times[-1])


def _free_from(windows: Sequence[Window], planned: int) -> int:
    """The first moment of the planned window at which an earlier start costs nothing."""
    for window in windows:
        if window.earliest <= planned <= window.latest:
            return max(window.earliest, window.soft_earliest or 0)
    return 0
