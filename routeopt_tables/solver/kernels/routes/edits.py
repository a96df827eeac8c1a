"""Link and unlink visits. An edit leaves the route's sums and cost stale until `update_route`."""

from ..constraints.visits import service_time
from ..data.problem import NEVER
from ..data.search import Search
from ..runtime.jit import inlined, kernel
from .legs import leg


@kernel
def connect(s: Search, v: int, source: int, target: int) -> None:
    node = s.current.nodes[source]
    cost, meters, travel, delay = leg(s, v, source, target)
    node.next = target
    s.current.nodes[target].previous = source
    node.cost = cost
    node.meters = meters
    node.travel = min(travel, NEVER)
    node.delay = delay
    node.lag = min(node.service + travel + delay, NEVER)


@inlined
def _count_visit(s: Search, v: int, node: int, sign: int) -> None:
    """Add a visit to the route's size and cargo, or with a sign of -1 subtract it."""
    p = s.problem
    route = s.current.routes[v]
    s.totals.routes -= route.size > 0
    route.size += sign
    s.totals.routes += route.size > 0
    for load_type in range(p.demands.shape[1]):
        cargo = s.current.cargo[v, load_type]
        cargo.net += sign * p.demands[node, load_type]
        if p.features.has_levels:
            cargo.preload += sign * p.preloads[node, load_type]


@kernel
def link(s: Search, v: int, node: int, after: int) -> None:
    following = s.current.nodes[after].next
    s.current.nodes[node].route = v
    s.current.nodes[node].service = service_time(s.problem, v, node)
    connect(s, v, after, node)
    connect(s, v, node, following)
    _count_visit(s, v, node, 1)


@kernel
def unlink(s: Search, node: int) -> None:
    leaving = s.current.nodes[node]
    v = leaving.route
    connect(s, v, leaving.previous, leaving.next)
    leaving.route = -1
    _count_visit(s, v, node, -1)
    if s.current.routes[v].size == 0:
        s.empty_vehicles[s.problem.vehicles[v].kind] = v


@inlined
def routed_alternative(s: Search, first: int, end: int) -> int:
    """The one of these visits that is on a route, or -1."""
    for node in range(first, end):
        if s.current.nodes[node].route >= 0:
            return node
    return -1


@inlined
def is_served(s: Search, index: int) -> bool:
    shipment = s.problem.shipments[index]
    has_delivery = shipment.first_delivery < shipment.end_visit
    first = shipment.first_delivery if has_delivery else shipment.first_pickup
    return routed_alternative(s, first, shipment.end_visit) >= 0


@inlined
def is_used(s: Search, v: int) -> bool:
    """Whether the vehicle drives, which some do with no visit."""
    route = s.current.routes[v]
    return route.size > 0 or (s.problem.vehicles[v].is_always_used and not route.is_left_idle)


@kernel
def empty_vehicle(s: Search, kind: int) -> int:
    """An empty vehicle of this kind that the worker owns, or -1."""
    p = s.problem
    v = s.empty_vehicles[kind]
    if v >= 0 and (s.current.routes[v].size or not s.per_vehicle[v].is_owned):
        s.empty_vehicles[kind] = -1
        for member in range(p.kind_starts[kind], p.kind_starts[kind + 1]):
            v = p.kind_members[member]
            if s.current.routes[v].size == 0 and s.per_vehicle[v].is_owned:
                s.empty_vehicles[kind] = v
                break
    return s.empty_vehicles[kind]
