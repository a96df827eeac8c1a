"""Lay a group of routes out as events and arcs, and price their times."""

from math import ceil

from ..jit import inlined, kernel
from ..problem import NEVER, ROUTE_TIME
from ..routes import chosen, leg, limit_cost, open_from, open_until
from ..state import Search
from .records import PARTNERS_FIXED, Clock


@inlined
def add_arc(clock: Clock, tail: int, head: int, gap: int) -> None:
    arc = clock.arcs[clock.dial.arc_count]
    arc.tail, arc.head, arc.gap = tail, head, gap
    clock.dial.arc_count += 1


@kernel
def add_free_event(clock: Clock, index: int, low: int, high: int, time: int) -> None:
    event = clock.events[index]
    event.node, event.low, event.high, event.time = -1, low, high, time
    event.early_rate, event.late_rate, event.slope = 0.0, 0.0, 0.0


@kernel
def ride_limit(s: Search, v: int, pickup: int, delivery: int) -> int:
    """The longest time from the start of this pickup to the start of this delivery."""
    shipment = s.problem.shipments[s.problem.visits[pickup].shipment]
    direct = min(leg(s, v, pickup, delivery)[2], NEVER)
    limit = min(shipment.max_ride, direct + shipment.max_detour)
    if shipment.detour_factor > 0:
        limit = min(limit, ceil(min(direct * shipment.detour_factor, NEVER)))
    return limit


@kernel
def _tie_to_partners(s: Search, index: int) -> None:
    p, clock = s.problem, s.clock
    event = clock.events[index]
    visit = p.visits[event.node]
    for number in range(visit.first_link, visit.end_link):
        tie = p.links[number]
        partner, other = s.now.nodes[tie.partner], clock.event_of[tie.partner]
        if partner.route < 0:
            continue
        if other < clock.dial.event_count and clock.events[other].node == tie.partner:
            if tie.partner_is_first:
                add_arc(clock, other, index, tie.offset)
            continue
        clock.dial.has_partners = True
        is_fixed, time = clock.dial.partners == PARTNERS_FIXED, s.now.guides[tie.partner].time
        if tie.partner_is_first:
            event.earliest = max(event.earliest, (time if is_fixed else partner.early) + tie.offset)
        else:
            event.latest = min(event.latest, (time if is_fixed else partner.late) - tie.offset)


@kernel
def lay_out(s: Search) -> None:
    """Make the events of the group's members, and arcs for all but the legs."""
    p, clock, dial = s.problem, s.clock, s.clock.dial
    count, dial.arc_count, dial.has_partners = 0, 0, False
    for number in range(dial.member_count):
        member = clock.members[number]
        v = member.vehicle
        member.first, node, rates = count, p.vehicles[v].start, 0.0
        for _ in range(s.now.routes[v].size + 2):
            event, here, visit = clock.events[count], s.now.nodes[node], p.visits[node]
            event.node, event.lag = node, here.lag
            event.service, event.delay = here.service, here.delay
            event.earliest, event.latest = here.earliest, here.latest
            event.soft_earliest, event.soft_latest = visit.soft_earliest, visit.soft_latest
            event.early_rate, event.late_rate = visit.early_rate, visit.late_rate
            event.slope = 0.0
            rates += visit.early_rate + visit.late_rate
            clock.event_of[node] = count
            if visit.is_paired and not visit.is_pickup:
                shipment = p.shipments[visit.shipment]
                if shipment.has_ride_limit:
                    pickup = chosen(s, shipment.first_pickup, shipment.first_delivery)
                    clock.rides[node] = ride_limit(s, v, pickup, node)
                    add_arc(clock, count, clock.event_of[pickup], -clock.rides[node])
            count, node = count + 1, here.next
        member.last, member.is_soft = count - 1, rates > 0
        start, end = clock.events[member.first], clock.events[member.last]
        start.earliest = max(start.earliest, dial.not_before)
        end.latest, end.lag = min(end.latest, dial.not_after), 0
        # Under a global duration cost, a route that pays nothing by the hour should still be short.
        end.slope = max(p.vehicles[v].per_second, 1e-7 * p.features.span_rate * (not dial.has_span))
        start.slope = -end.slope
        if p.limits[v, ROUTE_TIME].hard < p.features.horizon:
            add_arc(clock, member.last, member.first, -int(p.limits[v, ROUTE_TIME].hard))
    dial.event_count = count
    dial.work += 3 * count
    if p.features.has_links:
        for index in range(count):
            _tie_to_partners(s, index)


@kernel
def tighten(s: Search, number: int) -> bool:
    """Narrow a member's bounds to the times that its legs allow. False if none are left."""
    p, events, member = s.problem, s.clock.events, s.clock.members[number]
    time, busy = 0, 0
    for index in range(member.first, member.last + 1):
        event = events[index]
        time = open_from(p, event.node, max(time, event.low))
        if time > event.high:
            return False
        event.low = time
        time += event.gap
        busy += event.gap
    member.busy, time = busy, NEVER
    for index in range(member.last, member.first - 1, -1):
        event = events[index]
        time = open_until(p, event.node, min(time - event.gap, event.high))
        event.high = time
    return busy <= p.limits[member.vehicle, ROUTE_TIME].hard


@kernel
def cost_of_times(s: Search) -> float:
    """Price each member's times. Returns the sum, with the global duration cost if it applies."""
    p, clock, events = s.problem, s.clock, s.clock.events
    total, first, last = 0.0, NEVER, 0
    for number in range(clock.dial.member_count):
        member = clock.members[number]
        start, end = events[member.first].time, events[member.last].time
        cost = p.vehicles[member.vehicle].per_second * (end - start)
        cost += limit_cost(p, member.vehicle, ROUTE_TIME, end - start)
        if member.is_soft:
            for index in range(member.first, member.last + 1):
                event = events[index]
                cost += event.early_rate * max(0, event.soft_earliest - event.time)
                cost += event.late_rate * max(0, event.time - event.soft_latest)
        member.cost = cost
        total, first, last = total + cost, min(first, start), max(last, end)
    return total + p.features.span_rate * (last - first) * clock.dial.has_span
