"""Lay a group of routes out as events and arcs, and price their times."""

from ..constraints.limits import add_duration_arc, limit_cost
from ..constraints.precedence import add_precedence_arcs
from ..constraints.ride_limits import add_ride_arc
from ..constraints.time_windows import open_from, open_until
from ..data.problem import NEVER, ROUTE_TIME
from ..data.search import Search
from ..runtime.jit import inlined, kernel


@inlined
def _lay_out_route(s: Search, member_index: int, count: int) -> int:
    """Returns the event count."""
    p = s.problem
    scheduler = s.scheduler
    group = scheduler.group
    member = scheduler.members[member_index]
    v = member.vehicle
    member.first = count
    rates = 0.0
    index = p.vehicles[v].start
    for _ in range(s.current.routes[v].size + 2):
        node = s.current.nodes[index]
        visit = p.visits[index]
        event = scheduler.events[count]
        event.node = index
        event.lag = node.lag
        event.service = node.service
        event.delay = node.delay
        event.earliest, event.latest = node.earliest, node.latest
        event.soft_earliest, event.soft_latest = visit.soft_earliest, visit.soft_latest
        event.early_rate, event.late_rate = visit.early_rate, visit.late_rate
        event.slope = 0.0
        rates += visit.early_rate + visit.late_rate
        scheduler.event_of[index] = count
        if visit.is_paired and not visit.is_pickup:
            add_ride_arc(s, v, index)
        count += 1
        index = node.next
    member.last = count - 1
    member.has_soft_windows = rates > 0
    start, end = scheduler.events[member.first], scheduler.events[member.last]
    start.earliest = max(start.earliest, group.not_before)
    end.latest = min(end.latest, group.not_after)
    end.lag = 0
    end.slope = p.vehicles[v].per_second
    if not group.is_whole_plan:
        # Under a global duration cost, a route that pays nothing by the hour should still be short.
        end.slope = max(end.slope, 1e-7 * p.features.global_duration_rate)
    start.slope = -end.slope
    add_duration_arc(s, member_index)
    return count


@kernel
def lay_out(s: Search) -> None:
    """Make the events of the group's routes, and arcs for all rules but the legs."""
    group = s.scheduler.group
    group.arc_count = 0
    group.has_partners = False
    count = 0
    for member_index in range(group.member_count):
        count = _lay_out_route(s, member_index, count)
    group.event_count = count
    group.work += 3 * count
    if s.problem.features.has_precedences:
        for index in range(count):
            add_precedence_arcs(s, index)


@kernel
def tighten(s: Search, member_index: int) -> bool:
    """Narrow a route's bounds to the times that its legs allow. False if none are left."""
    p = s.problem
    events = s.scheduler.events
    member = s.scheduler.members[member_index]
    time = 0
    busy = 0
    for index in range(member.first, member.last + 1):
        event = events[index]
        time = open_from(p, event.node, max(time, event.low))
        if time > event.high:
            return False
        event.low = time
        time += event.gap
        busy += event.gap
    member.busy = busy
    time = NEVER
    for index in range(member.last, member.first - 1, -1):
        event = events[index]
        time = open_until(p, event.node, min(time - event.gap, event.high))
        event.high = time
    return busy <= p.limits[member.vehicle, ROUTE_TIME].hard


@kernel
def cost_of_times(s: Search) -> float:
    """Price each route's times. Returns the sum, with the global duration cost if it applies."""
    p = s.problem
    scheduler = s.scheduler
    events = scheduler.events
    total = 0.0
    first, last = NEVER, 0
    for member_index in range(scheduler.group.member_count):
        member = scheduler.members[member_index]
        start, end = events[member.first].time, events[member.last].time
        cost = p.vehicles[member.vehicle].per_second * (end - start)
        cost += limit_cost(p, member.vehicle, ROUTE_TIME, end - start)
        if member.has_soft_windows:
            for index in range(member.first, member.last + 1):
                event = events[index]
                cost += event.early_rate * max(0, event.soft_earliest - event.time)
                cost += event.late_rate * max(0, event.time - event.soft_latest)
        member.cost = cost
        total += cost
        first, last = min(first, start), max(last, end)
    if scheduler.group.is_whole_plan:
        total += p.features.global_duration_rate * (last - first)
    return total
