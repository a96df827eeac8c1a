"""The cheapest times under any bounds on differences of times.

The cost is L-natural convex: times are the cheapest if moving no set of events one second later,
or earlier, lowers it. The best set to move is a minimum cut in the graph of the tight arcs.
"""

from math import ceil, inf

from ..jit import inlined, kernel
from ..problem import NEVER, ROUTE_TIME
from ..routes import limit_cost
from ..state import Search
from .records import Clock

_LATER, _EARLIER = 1, -1


@kernel
def _make_feasible(clock: Clock, count: int, passes: int) -> bool:
    """Move the times to a nearby point at which every arc holds. False if there is none."""
    events, arcs, arc_count = clock.events, clock.arcs, clock.dial.arc_count
    is_settled = False
    # More passes than there are arcs against the routes' order would mean a cycle that only grows.
    for _ in range(passes):
        is_settled = True
        clock.dial.work += arc_count
        for index in range(arc_count - 1, -1, -1):
            arc = arcs[index]
            tail, latest = events[arc.tail], events[arc.head].high - arc.gap
            if latest < tail.high:
                if latest < tail.low:
                    return False
                tail.high, is_settled = latest, False
        if is_settled:
            break
    if not is_settled:
        return False
    for index in range(count):
        event = events[index]
        # From the earliest times, the descent ends at the earliest of the cheapest answers.
        event.time = event.low if clock.dial.is_final else max(event.low, event.time)
        event.time = min(event.time, event.high)
    is_settled = False
    while not is_settled:
        is_settled = True
        clock.dial.work += arc_count
        for index in range(arc_count):
            arc = arcs[index]
            if events[arc.head].time < events[arc.tail].time + arc.gap:
                events[arc.head].time, is_settled = events[arc.tail].time + arc.gap, False
    return True


@inlined
def _add_edge(clock: Clock, used: int, source: int, target: int, capacity: float) -> int:
    """Moving `source` without `target` costs `capacity`. Edge i ^ 1 is the reverse of edge i."""
    for index, tail, head, room in (
        (used, source, target, capacity),
        (used + 1, target, source, 0.0),
    ):
        edge = clock.edges[index]
        edge.target, edge.capacity, edge.next = head, room, clock.events[tail].first_edge
        clock.events[tail].first_edge = index
    return used + 2


@kernel
def _build_graph(s: Search, count: int, way: int) -> float:
    """Give each event as supply what it saves by moving a second. Returns the savings' size."""
    clock, events, size = s.clock, s.clock.events, 0.0
    for index in range(count):
        event = events[index]
        event.first_edge, event.is_moving = -1, False
        crossed = event.time if way == _LATER else event.time - 1
        slope = event.slope - event.early_rate * (crossed < event.soft_earliest)
        slope += event.late_rate * (crossed >= event.soft_latest)
        size = max(size, abs(slope))
        is_stuck = event.time == (event.high if way == _LATER else event.low)
        event.supply = -inf if is_stuck else -way * slope
    used = 0
    for index in range(clock.dial.arc_count):
        arc = clock.arcs[index]
        if events[arc.head].time == events[arc.tail].time + arc.gap:
            leader, follower = (arc.tail, arc.head) if way == _LATER else (arc.head, arc.tail)
            used = _add_edge(clock, used, leader, follower, inf)
    for number in range(clock.dial.member_count):
        member = clock.members[number]
        v, duration = member.vehicle, events[member.last].time - events[member.first].time
        cost = limit_cost(s.problem, v, ROUTE_TIME, duration)
        saving = cost - limit_cost(s.problem, v, ROUTE_TIME, duration - 1)
        rise = limit_cost(s.problem, v, ROUTE_TIME, duration + 1) - cost
        if rise > 0:
            shortens = member.first if way == _LATER else member.last
            lengthens = member.first + member.last - shortens
            events[shortens].supply += saving
            events[lengthens].supply -= saving
            used = _add_edge(clock, used, lengthens, shortens, max(0.0, rise - saving))
            size = max(size, 1e3 * rise)
    return size


@kernel
def _drain(clock: Clock, source: int, tolerance: float) -> None:
    """Send an event's supply to events in demand. If some is left, all that it reaches moves."""
    events, edges, queue = clock.events, clock.edges, clock.queue
    while events[source].supply > tolerance:
        clock.dial.visit_stamp = clock.dial.visit_stamp % NEVER + 1
        stamp, sink, front, back = clock.dial.visit_stamp, -1, 0, 1
        queue[0], events[source].visited = source, stamp
        while front < back and sink < 0:
            index = events[queue[front]].first_edge
            front += 1
            while index >= 0:
                edge = edges[index]
                target = events[edge.target]
                if edge.capacity > tolerance and target.visited != stamp and not target.is_moving:
                    target.visited, target.via, queue[back] = stamp, index, edge.target
                    back += 1
                    if target.supply < -tolerance:
                        sink = edge.target
                index = edge.next
        clock.dial.work += 2 * back
        if sink < 0:
            for slot in range(back):
                events[queue[slot]].is_moving = True
            return
        amount, at = min(events[source].supply, -events[sink].supply), sink
        while at != source:
            amount = min(amount, edges[events[at].via].capacity)
            at = edges[events[at].via ^ 1].target
        events[source].supply -= amount
        events[sink].supply += amount
        at = sink
        while at != source:
            edges[events[at].via].capacity -= amount
            edges[events[at].via ^ 1].capacity += amount
            at = edges[events[at].via ^ 1].target


@inlined
def _until(step: int, distance: int) -> int:
    return min(step, distance) if distance > 0 else step


@kernel
def _step_length(s: Search, count: int, way: int) -> int:
    """How far the moving events go before a rule stops them or their saving changes; 0 if none."""
    clock, events = s.clock, s.clock.events
    step, saving, curvature = NEVER, 0.0, 0.0
    for index in range(count):
        event = events[index]
        if event.is_moving:
            saving += max(0.0, event.supply)
            step = min(step, event.high - event.time if way == _LATER else event.time - event.low)
            if event.early_rate > 0:
                step = _until(step, way * (event.soft_earliest - event.time))
            if event.late_rate > 0:
                step = _until(step, way * (event.soft_latest - event.time))
    if saving == 0:
        return 0
    for index in range(clock.dial.arc_count):
        arc = clock.arcs[index]
        tail, head = events[arc.tail], events[arc.head]
        if way * (int(tail.is_moving) - int(head.is_moving)) > 0:
            step = min(step, head.time - tail.time - arc.gap)
    for number in range(clock.dial.member_count):
        member = clock.members[number]
        start, end = events[member.first], events[member.last]
        growth, duration = way * (int(end.is_moving) - int(start.is_moving)), end.time - start.time
        limit = s.problem.limits[member.vehicle, ROUTE_TIME]
        if growth and limit.rate > 0:
            step = _until(step, growth * (int(limit.soft) - duration))
        if growth and limit.square_rate > 0:
            step = _until(step, growth * (int(limit.square_from) - duration))
            curvature += 2 * limit.square_rate * (duration + (growth > 0) > limit.square_from)
    return min(step, ceil(min(saving / curvature, NEVER))) if curvature > 0 else step


@kernel
def time_network(s: Search, count: int, passes: int) -> bool:
    """Set the `time` of the first `count` events, starting from their present ones."""
    clock, events = s.clock, s.clock.events
    if not _make_feasible(clock, count, passes):
        return False
    way, failures = _LATER, 0
    for _ in range(100 + 10 * count):
        clock.dial.work += 8 * count
        tolerance = 1e-11 * _build_graph(s, count, way)
        for index in range(count):
            if events[index].supply > tolerance and not events[index].is_moving:
                _drain(clock, index, tolerance)
        step = _step_length(s, count, way)
        if step:
            failures = 0
            for index in range(count):
                events[index].time += way * step * events[index].is_moving
        else:
            way, failures = -way, failures + 1
            if failures == 2:
                return True
    clock.dial.is_proven = False
    return True
