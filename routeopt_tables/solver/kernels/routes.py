"""Legs, and edits of the linked routes. An edit leaves the route's summaries and cost stale."""

from .jit import inlined, kernel
from .problem import NEVER, Problem
from .state import Search, State
from .travel import between

_UNREACHABLE = 2**31 - 1  # not imported from `travel`, whose source is no part of the cache's key


@kernel
def _effect(p: Problem, source: int, target: int, meters: float) -> tuple[float, int]:
    effect = p.effects[p.visits[source].source_class, p.visits[target].target_class]
    cost = effect.cost + effect.per_meter * meters
    index = effect.kink
    while index:
        kink = p.kinks[index]
        cost += kink.rate * max(0.0, meters - kink.meters)
        index = kink.next
    return cost, effect.delay


@inlined
def leg(s: Search, v: int, source: int, target: int) -> tuple[float, float, int, int]:
    """The cost, metres, travel time and delay from one node to another on vehicle `v`."""
    p = s.problem
    vehicle = p.vehicles[v]
    origin, destination = s.now.nodes[source].origin, s.now.nodes[target].destination
    meters, travel = between(p, vehicle.profile, origin, destination)
    if vehicle.multiple != 1.0 and travel != _UNREACHABLE:
        travel = int(travel * vehicle.multiple + 0.5)
    cost, delay = vehicle.per_meter * meters + vehicle.per_travel_second * travel, 0
    if p.features.has_effects:
        extra, delay = _effect(p, source, target, meters)
        cost += extra
    return cost, meters, travel, delay


@inlined
def service_time(p: Problem, v: int, node: int) -> int:
    visit = p.visits[node]
    if p.features.has_extra_seconds:
        return visit.duration + p.extra_seconds[p.vehicles[v].extra_class, visit.extra_class]
    return visit.duration


@inlined
def surcharge(p: Problem, v: int, shipment: int) -> float:
    """What the shipment costs on the vehicle; infinite if it may not go there."""
    return p.surcharges[p.shipments[shipment].access, v] if p.features.has_surcharges else 0.0


@inlined
def open_from(p: Problem, node: int, time: int) -> int:
    """The first time from `time` on that is in no gap between the node's windows."""
    if p.features.has_gaps:
        for index in range(p.visits[node].first_gap, p.visits[node].end_gap):
            if p.gaps[index].closes < time < p.gaps[index].opens:
                return p.gaps[index].opens
    return time


@inlined
def open_until(p: Problem, node: int, time: int) -> int:
    """The last time up to `time` that is in no gap between the node's windows."""
    if p.features.has_gaps:
        for index in range(p.visits[node].first_gap, p.visits[node].end_gap):
            if p.gaps[index].closes < time < p.gaps[index].opens:
                return p.gaps[index].closes
    return time


@kernel
def window_around(p: Problem, node: int, time: int) -> tuple[int, int]:
    """The node's first window that has not closed at `time`, or else its last."""
    visit = p.visits[node]
    opens = visit.earliest
    for index in range(visit.first_gap, visit.end_gap):
        if time <= p.gaps[index].closes:
            return opens, p.gaps[index].closes
        opens = p.gaps[index].opens
    return opens, visit.latest


@kernel
def limit_cost(p: Problem, v: int, which: int, amount: float) -> float:
    """The cost of a duration or distance over its soft limits."""
    limit = p.limits[v, which]
    over = max(0.0, amount - limit.square_from)
    return limit.rate * max(0.0, amount - limit.soft) + limit.square_rate * over * over


@inlined
def excess(amount: float, limit: float) -> float:
    """By what share a hard limit is broken."""
    return (amount - limit) / (abs(amount) + abs(limit)) if amount > limit else 0.0


@kernel
def connect(s: Search, v: int, source: int, target: int) -> None:
    node = s.now.nodes[source]
    cost, meters, travel, delay = leg(s, v, source, target)
    node.next = target
    s.now.nodes[target].previous = source
    node.cost, node.meters = cost, meters
    node.travel, node.delay = min(travel, NEVER), delay
    node.lag = min(node.service + travel + delay, NEVER)


@inlined
def _board(s: Search, v: int, node: int, sign: int) -> None:
    p, route = s.problem, s.now.routes[v]
    s.control.active -= route.size > 0
    route.size += sign
    s.control.active += route.size > 0
    for load_type in range(p.demands.shape[1]):
        cargo = s.now.cargo[v, load_type]
        cargo.net += sign * p.demands[node, load_type]
        if p.features.has_levels:
            cargo.preload += sign * p.preloads[node, load_type]


@kernel
def link(s: Search, v: int, node: int, after: int) -> None:
    following = s.now.nodes[after].next
    s.now.nodes[node].route = v
    s.now.nodes[node].service = service_time(s.problem, v, node)
    connect(s, v, after, node)
    connect(s, v, node, following)
    _board(s, v, node, 1)


@kernel
def unlink(s: Search, node: int) -> None:
    leaving = s.now.nodes[node]
    v = leaving.route
    connect(s, v, leaving.previous, leaving.next)
    leaving.route = -1
    _board(s, v, node, -1)
    if s.now.routes[v].size == 0:
        s.spares[s.problem.vehicles[v].kind] = v


@inlined
def chosen(s: Search, first: int, end: int) -> int:
    """The one of these alternatives that is on a route, or -1."""
    for node in range(first, end):
        if s.now.nodes[node].route >= 0:
            return node
    return -1


@inlined
def is_served(s: Search, index: int) -> bool:
    shipment = s.problem.shipments[index]
    has_delivery = shipment.first_delivery < shipment.end_visit
    first = shipment.first_delivery if has_delivery else shipment.first_pickup
    return chosen(s, first, shipment.end_visit) >= 0


@kernel
def spare(s: Search, kind: int) -> int:
    """An empty vehicle of this kind that the worker owns, or -1."""
    p, v = s.problem, s.spares[kind]
    if v >= 0 and (s.now.routes[v].size or not s.per_vehicle[v].is_owned):
        s.spares[kind] = -1
        for member in range(p.kind_starts[kind], p.kind_starts[kind + 1]):
            v = p.kind_members[member]
            if s.now.routes[v].size == 0 and s.per_vehicle[v].is_owned:
                s.spares[kind] = v
                break
    return s.spares[kind]


@kernel
def copy_route(p: Problem, source: State, target: State, v: int) -> None:
    vehicle, features = p.vehicles[v], p.features
    target.routes[v] = source.routes[v]
    for load_type in range(p.demands.shape[1]):
        target.cargo[v, load_type] = source.cargo[v, load_type]
    for index in range(vehicle.first_break, vehicle.end_break):
        target.rests[index] = source.rests[index]
    node = vehicle.start
    for _ in range(source.routes[v].size + 2):
        target.nodes[node] = source.nodes[node]
        if features.has_guides:
            target.guides[node] = source.guides[node]
        if features.has_levels:
            for load_type in range(p.demands.shape[1]):
                target.levels[node, load_type] = source.levels[node, load_type]
        node = source.nodes[node].next


@inlined
def touch(s: Search, v: int) -> None:
    """Back a route up before the move under way first changes it."""
    if not s.per_vehicle[v].is_touched:
        s.per_vehicle[v].is_touched = True
        s.touched[s.control.touched_count] = v
        s.control.touched_count += 1
        s.control.work += 8 + s.now.routes[v].size
        copy_route(s.problem, s.now, s.backup, v)
