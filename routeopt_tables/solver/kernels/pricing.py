"""The full cost of a route, and by how much it breaks the hard rules."""

from math import inf

from .cargo_rules import broken_type_rules, broken_unloading_order
from .jit import inlined, kernel
from .loads import price_loads
from .problem import ANY_ORDER, DISTANCE, ROUTE_TIME, TRAVEL_TIME
from .routes import excess, limit_cost, open_from, surcharge, touch, window_around
from .state import Search
from .summaries import summarise_guides
from .timing.groups import time_group

NO_TIMETABLE = 1e-3  # the violation of a route for which no times were found


@inlined
def visit_cost(s: Search, v: int, index: int) -> float:
    visit = s.problem.visits[index]
    is_first = visit.is_pickup or not visit.is_paired
    return visit.cost + (surcharge(s.problem, v, visit.shipment) if is_first else 0.0)


@inlined
def add_up_legs(s: Search, v: int) -> tuple[float, float, int, int]:
    """A route's cost of legs and visits, its metres, its travel time and the sum of its lags."""
    p, nodes = s.problem, s.now.nodes
    cost, meters, travel, busy, index = 0.0, 0.0, 0, 0, p.vehicles[v].start
    for _ in range(s.now.routes[v].size + 1):
        node = nodes[index]
        cost, meters = cost + node.cost, meters + node.meters
        travel, busy = travel + node.travel, busy + node.lag
        if p.features.has_surcharges and index < p.features.visit_count:
            cost += visit_cost(s, v, index)
        index = node.next
    s.control.work += 10 + s.now.routes[v].size // 2
    return cost, meters, travel, busy


@kernel
def travel_limit_cost(s: Search, v: int, meters: float, travel: int) -> float:
    p = s.problem
    return limit_cost(p, v, DISTANCE, meters) + limit_cost(p, v, TRAVEL_TIME, travel)


@inlined
def price_totals(s: Search, v: int, meters: float, travel: int) -> tuple[float, float]:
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
    cost, meters, travel, busy = add_up_legs(s, v)
    violation, extra = price_totals(s, v, meters, travel)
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
        violation, dial.member_count = NO_TIMETABLE, 0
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
