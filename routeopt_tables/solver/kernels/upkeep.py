"""Bring a route's sums, summaries, cost and times up to date after an edit."""

from math import inf

from .jit import inlined, kernel
from .loads import summarise_loads
from .pricing import (
    NO_TIMETABLE,
    add_up_legs,
    adopt_times,
    price_totals,
    quote,
    travel_limit_cost,
    visit_cost,
)
from .problem import ROUTE_TIME
from .routes import excess, limit_cost, link
from .state import Search
from .summaries import bound_times, bound_times_around, summarise_guides


@inlined
def _time_plainly(s: Search, v: int) -> float:
    """The shortest timetable of a route with single hard windows. Returns its violation."""
    p, route, vehicle = s.problem, s.now.routes[v], s.problem.vehicles[v]
    whole = s.now.guides[vehicle.end]
    route.duration = whole.offset + route.wait
    route.latest_start, route.earliest_end = whole.head_closes, whole.head_opens + whole.offset
    route.timing_cost = vehicle.per_second * route.duration
    route.timing_cost += limit_cost(p, v, ROUTE_TIME, route.duration)
    return excess(route.duration, p.limits[v, ROUTE_TIME].hard)


@kernel
def retrace(s: Search, v: int) -> int:
    """Work out a route's sums and the bounds of its times anew. Returns by how much it is late."""
    route, has_times = s.now.routes[v], s.problem.features.has_times
    route.legs_cost, route.meters, route.travel, route.busy = add_up_legs(s, v)
    s.control.work += route.size * has_times
    return bound_times(s, v) if has_times else 0


@inlined
def _count_leg(s: Search, v: int, source: int, sign: int) -> None:
    route, node = s.now.routes[v], s.now.nodes[source]
    route.legs_cost += sign * node.cost
    route.meters += sign * node.meters
    route.travel += sign * node.travel
    route.busy += sign * node.lag


@kernel
def insert(s: Search, v: int, visit: int, after: int) -> None:
    """Link a visit that keeps its route on time, and carry the route's sums and bounds along."""
    _count_leg(s, v, after, -1)
    link(s, v, visit, after)
    _count_leg(s, v, after, 1)
    _count_leg(s, v, visit, 1)
    if s.problem.features.has_surcharges:
        s.now.routes[v].legs_cost += visit_cost(s, v, visit)
    if s.problem.features.has_times:
        bound_times_around(s, v, visit)


@kernel
def reprice(s: Search, v: int, overrun: int, known_cost: float, is_quoted: bool) -> None:
    """Bring a route's summaries, cost and times into line with its sums and bounds.

    `known_cost` is its cost if a quote has found it feasible, else infinite. If it `is_quoted`,
    the clock still holds that quote.
    """
    p, route, vehicle = s.problem, s.now.routes[v], s.problem.vehicles[v]
    is_used, legs_cost = route.size > 0 or vehicle.is_always_used, route.legs_cost
    s.control.work += 10
    if p.features.has_levels:
        summarise_loads(s, v)
        s.control.work += 2 * route.size * p.demands.shape[1]
    if vehicle.is_priced and is_used:
        violation, cost = 0.0, known_cost
        if not is_quoted:
            violation, cost = quote(s, v, known_cost + 1e-9 * (1 + abs(known_cost)))
        violation += NO_TIMETABLE * (cost == inf)
        if violation == 0:
            # The quote holds what timing other routes again adds to their costs; they bear that.
            for number in range(1, s.clock.dial.member_count):
                member = s.clock.members[number]
                cost -= member.best_cost - s.now.routes[member.vehicle].timing_cost
            adopt_times(s)
        else:
            cost = min(cost, legs_cost + vehicle.fixed_cost + vehicle.per_second * route.busy)
            summarise_guides(s, v, False)
    else:
        violation, cost = price_totals(s, v, route.meters, route.travel)
        violation += overrun / (p.features.horizon + 1.0)
        route.timing_cost = 0.0
        if p.features.has_guides:
            summarise_guides(s, v, False)
            violation += _time_plainly(s, v)
        cost += legs_cost + route.timing_cost
    route.violation, route.cost, route.is_stranded, route.opening_cost = violation, cost, False, 0.0
    if route.size == 0:
        route.opening_cost = vehicle.fixed_cost
        route.is_stranded = violation > 0 if is_used else vehicle.must_serve
        if route.is_stranded or not is_used:
            route.violation, route.cost = 0.0, 0.0
            route.opening_cost += legs_cost + travel_limit_cost(s, v, route.meters, route.travel)


@inlined
def refresh(s: Search, v: int) -> None:
    """Bring a route up to date after any edits."""
    reprice(s, v, retrace(s, v), inf, False)
