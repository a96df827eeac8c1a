"""The cheapest times under any bounds on differences of times.

The cost is L-natural convex: times are the cheapest if moving no set of events one second later,
or earlier, lowers it. The best set to move is a minimum cut in the graph of the tight arcs.
"""

from math import ceil, inf

from ..constraints.limits import limit_cost
from ..data.problem import NEVER, ROUTE_TIME
from ..data.scheduler import Scheduler
from ..data.search import Search
from ..runtime.jit import inlined, kernel

_LATER, _EARLIER = 1, -1


@kernel
def _make_feasible(scheduler: Scheduler, count: int, passes: int) -> bool:
    """Move the times to a nearby point at which every arc holds. False if there is none."""
    events = scheduler.events
    group = scheduler.group
    is_settled = False
    # More passes than there are arcs against the routes' order would mean a cycle that only grows.
    for _ in range(passes):
        is_settled = True
        group.work += group.arc_count
        for index in range(group.arc_count - 1, -1, -1):
            arc = scheduler.arcs[index]
            tail = events[arc.tail]
            latest = events[arc.head].high - arc.gap
            if latest < tail.high:
                if latest < tail.low:
                    return False
                tail.high = latest
                is_settled = False
        if is_settled:
            break
    if not is_settled:
        return False
    for index in range(count):
        event = events[index]
        # From the earliest times, the descent ends at the earliest of the cheapest answers.
        event.time = event.low if group.is_final else max(event.low, event.time)
        event.time = min(event.time, event.high)
    is_settled = False
    while not is_settled:
        is_settled = True
        group.work += group.arc_count
        for index in range(group.arc_count):
            arc = scheduler.arcs[index]
            if events[arc.head].time < events[arc.tail].time + arc.gap:
                events[arc.head].time = events[arc.tail].time + arc.gap
                is_settled = False
    return True


@inlined
def _set_edge(scheduler: Scheduler, index: int, source: int, target: int, capacity: float) -> None:
    edge = scheduler.edges[index]
    edge.target = target
    edge.capacity = capacity
    edge.next = scheduler.events[source].first_edge
    scheduler.events[source].first_edge = index


@inlined
def _add_edge(scheduler: Scheduler, used: int, source: int, target: int, capacity: float) -> int:
    """Moving `source` without `target` costs `capacity`. Edge i ^ 1 is the reverse of edge i."""
    _set_edge(scheduler, used, source, target, capacity)
    _set_edge(scheduler, used + 1, target, source, 0.0)
    return used + 2


@kernel
def _build_graph(s: Search, count: int, direction: int) -> float:
    """Give each event as supply what it saves by moving a second. Returns the savings' scale."""
    scheduler = s.scheduler
    events = scheduler.events
    scale = 0.0
    for index in range(count):
        event = events[index]
        event.first_edge = -1
        event.is_moving = False
        crossed = event.time if direction == _LATER else event.time - 1
        slope = event.slope
        if crossed < event.soft_earliest:
            slope -= event.early_rate
        if crossed >= event.soft_latest:
            slope += event.late_rate
        scale = max(scale, abs(slope))
        is_at_bound = event.time == (event.high if direction == _LATER else event.low)
        event.supply = -inf if is_at_bound else -direction * slope
    used = 0
    for index in range(scheduler.group.arc_count):
        arc = scheduler.arcs[index]
        if events[arc.head].time == events[arc.tail].time + arc.gap:
            if direction == _LATER:
                used = _add_edge(scheduler, used, arc.tail, arc.head, inf)
            else:
                used = _add_edge(scheduler, used, arc.head, arc.tail, inf)
    for member_index in range(scheduler.group.member_count):
        member = scheduler.members[member_index]
        v = member.vehicle
        duration = events[member.last].time - events[member.first].time
        cost = limit_cost(s.problem, v, ROUTE_TIME, duration)
        saving = cost - limit_cost(s.problem, v, ROUTE_TIME, duration - 1)
        rise = limit_cost(s.problem, v, ROUTE_TIME, duration + 1) - cost
        if rise > 0:
            shortens = member.first if direction == _LATER else member.last
            lengthens = member.last if direction == _LATER else member.first
            events[shortens].supply += saving
            events[lengthens].supply -= saving
            used = _add_edge(scheduler, used, lengthens, shortens, max(0.0, rise - saving))
            scale = max(scale, 1e3 * rise)
    return scale


@inlined
def _augment(scheduler: Scheduler, source: int, sink: int) -> None:
    """Send as much as fits along the path that the events' `via` edges give."""
    events = scheduler.events
    edges = scheduler.edges
    amount = min(events[source].supply, -events[sink].supply)
    at = sink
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


@kernel
def _send_supply(scheduler: Scheduler, source: int, tolerance: float) -> None:
    """Send an event's supply to events in demand. If some is left, all that it reaches moves."""
    events = scheduler.events
    queue = scheduler.queue
    group = scheduler.group
    while events[source].supply > tolerance:
        stamp = group.visit_stamp = group.visit_stamp % NEVER + 1
        events[source].visited = stamp
        queue[0] = source
        front, back = 0, 1
        sink = -1
        while front < back and sink < 0:
            index = events[queue[front]].first_edge
            front += 1
            while index >= 0:
                edge = scheduler.edges[index]
                target = events[edge.target]
                if edge.capacity > tolerance and target.visited != stamp and not target.is_moving:
                    target.visited = stamp
                    target.via = index
                    queue[back] = edge.target
                    back += 1
                    if target.supply < -tolerance:
                        sink = edge.target
                index = edge.next
        group.work += 2 * back
        if sink < 0:
            for slot in range(back):
                events[queue[slot]].is_moving = True
            return
        _augment(scheduler, source, sink)


@inlined
def _stop_at(step: int, distance: int) -> int:
    """Shorten a step to a point at this distance, unless that lies behind."""
    return min(step, distance) if distance > 0 else step


@kernel
def _step_length(s: Search, count: int, direction: int) -> int:
    """How far the moving events go before a rule stops them or their saving changes; 0 if none."""
    scheduler = s.scheduler
    events = scheduler.events
    step = NEVER
    saving = 0.0
    for index in range(count):
        event = events[index]
        if event.is_moving:
            saving += max(0.0, event.supply)
            room = event.high - event.time if direction == _LATER else event.time - event.low
            step = min(step, room)
            if event.early_rate > 0:
                step = _stop_at(step, direction * (event.soft_earliest - event.time))
            if event.late_rate > 0:
                step = _stop_at(step, direction * (event.soft_latest - event.time))
    if saving == 0:
        return 0
    for index in range(scheduler.group.arc_count):
        arc = scheduler.arcs[index]
        tail, head = events[arc.tail], events[arc.head]
        if direction * (int(tail.is_moving) - int(head.is_moving)) > 0:
            step = min(step, head.time - tail.time - arc.gap)
    curvature = 0.0
    for member_index in range(scheduler.group.member_count):
        member = scheduler.members[member_index]
        start, end = events[member.first], events[member.last]
        growth = direction * (int(end.is_moving) - int(start.is_moving))
        duration = end.time - start.time
        limit = s.problem.limits[member.vehicle, ROUTE_TIME]
        if growth and limit.rate > 0:
            step = _stop_at(step, growth * (int(limit.soft) - duration))
        if growth and limit.square_rate > 0:
            step = _stop_at(step, growth * (int(limit.square_from) - duration))
            if max(duration, duration + growth) > limit.square_from:
                curvature += 2 * limit.square_rate
    return min(step, ceil(min(saving / curvature, NEVER))) if curvature > 0 else step


@kernel
def time_network(s: Search, count: int, passes: int) -> bool:
    """Set the `time` of the first `count` events, starting from their present ones."""
    scheduler = s.scheduler
    events = scheduler.events
    if not _make_feasible(scheduler, count, passes):
        return False
    direction = _LATER
    failures = 0
    most_steps = 100 + 10 * count
    group = scheduler.group
    if group.member_count > 1 and not (group.is_final or s.params.timing.least_nodes):
        most_steps = min(most_steps, s.params.timing.most_group_steps)
    for _ in range(most_steps):
        scheduler.group.work += 8 * count
        tolerance = 1e-11 * _build_graph(s, count, direction)
        for index in range(count):
            if events[index].supply > tolerance and not events[index].is_moving:
                _send_supply(scheduler, index, tolerance)
        step = _step_length(s, count, direction)
        if step:
            failures = 0
            for index in range(count):
                if events[index].is_moving:
                    events[index].time += direction * step
        else:
            direction = -direction
            failures += 1
            if failures == 2:
                return True
    scheduler.group.is_proven = False
    return True
