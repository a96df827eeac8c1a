"""The full cost of a route, and by how much it breaks the hard rules."""

from math import inf

from .cargo_rules import broken_type_rules, broken_unloading_order
from .jit import inlined, kernel
from .loads import price_loads, summarise_loads
from .problem import ANY_ORDER, DISTANCE, ROUTE_TIME, TRAVEL_TIME
from .routes import excess, limit_cost, open_from, surcharge, touch, window_around
from .state import Search
from .summaries import bound_times, summarise_guides
from .timing.groups import time_group

_NO_TIMETABLE = 1e-3


@inlined
def _add_up_legs(s: Search, v: int) -> tuple[float, float, int, int]:
    """A route's cost of legs and visits, its metres, its travel time and the sum of its lags."""
    p, nodes = s.problem, s.now.nodes
    cost, meters, travel, busy, index = 0.0, 0.0, 0, 0, p.vehicles[v].start
    for _ in range(s.now.routes[v].size + 1):
        node = nodes[index]
        cost, meters = cost + node.cost, meters + node.meters
        travel, busy = travel + node.travel, busy + node.lag
        if p.features.has_surcharges and index < p.features.visit_count:
            visit = p.visits[index]
            cost += visit.cost
            if visit.is_pickup or not visit.is_paired:
                cost += surcharge(p, v, visit.shipment)
        index = node.next
    s.control.work += 10 + s.now.routes[v].size
    return cost, meters, travel, busy


@kernel
def travel_limit_cost(s: Search, v: int, meters: float, travel: int) -> float:
    p = s.problem
    return limit_cost(p, v, DISTANCE, meters) + limit_cost(p, v, TRAVEL_TIME, travel)


@inlined
def _price_totals(s: Search, v: int, meters: float, travel: int) -> tuple[float, float]:
    """The violation and cost of a route's loads, its travel limits and its vehicle."""
    p, vehicle = s.problem, s.problem.vehicles[v]
    violation, cost = price_loads(s, v)
    if vehicle.has_travel_limits:
        violation += excess(meters, p.limits[v, DISTANCE].hard)
        violation += excess(travel, p.limits[v, TRAVEL_TIME].hard)
        cost += travel_limit_cost(s, v, meters, travel)
    return violation, cost + vehicle.fixed_cost * (s.now.routes[v].size > 0)


@kernel
def _overrun(s: Search, v: int) -> int:
    p, time, overrun, index = s.problem, 0, 0, s.problem.vehicles[v].start
    for _ in range(s.now.routes[v].size + 2):
        node = s.now.nodes[index]
        time = open_from(p, index, max(time, node.earliest))
        overrun += max(0, time - node.latest)
        time, index = min(time, node.latest) + node.lag, node.next
    return overrun


@kernel
def quote(s: Search, v: int, ceiling: float) -> tuple[float, float]:
    """The violation and cost of a route as it is now linked. The clock is left with its times.

    Only the clock changes. With no violation, a cost at or above `ceiling` may be infinite.
    """
    p, dial = s.problem, s.clock.dial
    vehicle, dial.member_count = p.vehicles[v], 0
    cost, meters, travel, busy = _add_up_legs(s, v)
    violation, extra = _price_totals(s, v, meters, travel)
    cost += extra
    violation += _overrun(s, v) / (p.features.horizon + 1.0)
    violation += excess(busy, p.limits[v, ROUTE_TIME].hard)
    if p.features.has_types:
        violation += broken_type_rules(s, v)
    if vehicle.unloading != ANY_ORDER:
        violation += broken_unloading_order(s, v)
    if violation == 0:
        s.clock.members[0].vehicle, dial.member_count = v, 1
        timing_cost = time_group(s, ceiling - cost)
        if timing_cost < inf or ceiling < inf:
            return 0.0, cost + timing_cost
        violation, dial.member_count = _NO_TIMETABLE, 0
    return violation, cost + vehicle.per_second * busy


@kernel
def _slide(s: Search, number: int) -> int:
    """How much later a member could run as a whole, at no cost."""
    p, member = s.problem, s.clock.members[number]
    vehicle, slide = p.vehicles[member.vehicle], p.features.horizon
    if p.features.has_links or vehicle.first_frequency < vehicle.end_frequency:
        return 0
    for index in range(member.first, member.last + 1):
        event = s.clock.events[index]
        closes = min(event.best_high, window_around(p, event.node, event.best_time)[1])
        if event.late_rate > 0:
            closes = min(closes, event.soft_latest)
        slide = min(slide, max(0, closes - event.best_time))
    return slide


@kernel
def adopt_times(s: Search) -> None:
    """Give the clock's members the times that it found, and correct their costs."""
    p, clock = s.problem, s.clock
    for number in range(clock.dial.member_count):
        member = clock.members[number]
        v, route = member.vehicle, s.now.routes[member.vehicle]
        touch(s, v)
        for index in range(member.first, member.last + 1):
            s.now.guides[clock.events[index].node].time = clock.events[index].best_time
        for index in range(p.vehicles[v].first_break, p.vehicles[v].end_break):
            placement, rest = clock.placements[index], s.now.rests[index]
            rest.start = placement.best_start
            rest.length = placement.best_end - placement.best_start
        route.cost += member.best_cost - route.timing_cost
        route.timing_cost = member.best_cost
        start, end = clock.events[member.first].best_time, clock.events[member.last].best_time
        route.duration, route.latest_start, route.earliest_end = end - start, start, end
        if p.features.span_rate > 0:
            route.latest_start += _slide(s, number)
        if p.features.has_guides:
            summarise_guides(s, v, True)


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
def refresh(s: Search, v: int, known_cost: float, is_quoted: bool) -> None:
    """Bring an edited route's summaries, cost and times up to date.

    `known_cost` is its cost if a quote has found it feasible, else infinite. If it `is_quoted`,
    the clock still holds that quote.
    """
    p, route, vehicle = s.problem, s.now.routes[v], s.problem.vehicles[v]
    is_used = route.size > 0 or vehicle.is_always_used
    legs_cost, route.meters, route.travel, route.busy = _add_up_legs(s, v)
    overrun = bound_times(s, v) if p.features.has_times else 0
    s.control.work += route.size * p.features.has_times
    if p.features.has_levels:
        summarise_loads(s, v)
        s.control.work += 2 * route.size * p.demands.shape[1]
    if vehicle.is_priced and is_used:
        violation, cost = 0.0, known_cost
        if not is_quoted:
            violation, cost = quote(s, v, known_cost + 1e-9 * (1 + abs(known_cost)))
        violation += _NO_TIMETABLE * (cost == inf)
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
        violation, cost = _price_totals(s, v, route.meters, route.travel)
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
