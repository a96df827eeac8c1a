"""Which routes to scan for a visit, or for a pickup (`first`) and its delivery (`second`)."""

from math import inf

from numba import int64

from ..constraints.loads import added_shortfall_cost, has_room
from ..constraints.pins import first_open_leg
from ..constraints.shipment_types import has_type_rules, mark_forbidden_legs
from ..constraints.visits import cost_on_vehicle, service_time
from ..data.random_numbers import below
from ..data.search import BEST, Search
from ..routes.edits import empty_vehicle
from ..runtime.jit import inlined, kernel
from .scan_infeasible import scan_infeasible
from .scan_pair import scan_pair
from .scan_single import scan_single


@inlined
def _admits(s: Search, v: int, first: int, second: int) -> bool:
    """Whether the shipment may go on this vehicle at all. If so, notes what that costs."""
    p = s.problem
    mark = s.per_vehicle[v]
    if not mark.is_owned or p.vehicles[v].is_closed:
        return False
    mark.entry_cost = s.current.routes[v].opening_cost
    if p.features.has_visit_costs:
        mark.entry_cost += cost_on_vehicle(p, v, p.visits[first].shipment) + p.visits[first].cost
        mark.entry_cost += p.visits[second].cost if second >= 0 else 0.0
    if s.round.prices_shortfall:
        mark.entry_cost += added_shortfall_cost(s, v, first, second)
    return mark.entry_cost < inf


@inlined
def _set_services(s: Search, v: int, first: int, second: int) -> None:
    s.current.nodes[first].service = service_time(s.problem, v, first)
    if second >= 0:
        s.current.nodes[second].service = service_time(s.problem, v, second)


@inlined
def _list_route(s: Search, v: int, net: int, count: int) -> int:
    """List a route unless it is listed or plainly full. Returns the length of the list."""
    # This has no branch, as the processor would often predict it wrongly.
    mark = s.per_vehicle[v]
    stamp = s.counters.stamp
    s.to_scan[count] = v
    fits = abs(s.current.cargo[v, 0].net + net) <= s.problem.capacities[v, 0]
    count += fits & (mark.stamp != stamp) & (v >= 0)
    mark.stamp = stamp
    return count


@inlined
def _net_demand(s: Search, first: int, second: int) -> int:
    demands = s.problem.demands
    return demands[first, 0] + (demands[second, 0] if second >= 0 else 0)


@kernel
def _scan_listed(s: Search, count: int, first: int, second: int, is_whole: bool) -> None:
    """Scan the listed routes. Unless `is_whole`, a long one is tried only at its ends for now."""
    p = s.problem
    # A delivery whose pickup is locked has all its route to choose from, and is already aboard.
    is_aboard = second < 0 and p.visits[first].is_paired
    is_typed = has_type_rules(s.problem, first) and not is_aboard
    for slot in range(count):
        v = s.to_scan[slot]
        route = s.current.routes[v]
        if route.violation > 0 or not (
            has_room(s, v, first, second) and _admits(s, v, first, second)
        ):
            continue
        if is_typed and not mark_forbidden_legs(s, v, first):
            continue
        _set_services(s, v, first, second)
        if second >= 0:
            scan_pair(s, v, first, second, first_open_leg(s, v), is_typed)
            continue
        is_short = is_whole or is_aboard or route.size <= s.params.insertion.whole_route_visits
        scan_single(s, v, first, first_open_leg(s, v), route.size + 1 if is_short else 1, is_typed)
        if not is_short:
            s.per_vehicle[v].partial_stamp = s.insertion.partial_stamp = s.counters.stamp
            if p.vehicles[v].last_locked != s.current.nodes[p.vehicles[v].end].previous:
                scan_single(s, v, first, s.current.nodes[p.vehicles[v].end].previous, 1, is_typed)
    s.counters.work += 4 * count


@inlined
def scan_touched(s: Search, first: int, second: int) -> None:
    """The routes that this move has changed. They most often win, which bounds the other scans."""
    count = 0
    net = _net_demand(s, first, second)
    for index in range(s.totals.touched):
        v = s.touched[index]
        count = _list_route(s, v if s.current.routes[v].size else -1, net, count)
    _scan_listed(s, count, first, second, False)


@inlined
def _list_near_pair(s: Search, first: int, second: int) -> int:
    p = s.problem
    nodes = s.current.nodes
    stamp = s.counters.stamp
    ranks = min(s.params.insertion.fairly_near, p.neighbours.shape[1])
    count = 0
    net = _net_demand(s, first, second)
    for rank in range(1, ranks):
        v = nodes[p.neighbours[second, rank]].route
        s.per_vehicle[v].near_stamp = stamp
        count = _list_route(s, v if rank <= s.params.insertion.very_near else -1, net, count)
    for rank in range(1, ranks):
        v = nodes[p.neighbours[first, rank]].route
        is_near = (rank <= s.params.insertion.very_near) | (s.per_vehicle[v].near_stamp == stamp)
        count = _list_route(s, v if is_near else -1, net, count)
    s.counters.work += ranks
    return count


@inlined
def _scan_beside(s: Search, v: int, visit: int, neighbour: int) -> None:
    """The legs to and from a neighbour, unless they were tried beside another."""
    previous = int64(s.current.nodes[neighbour].previous)
    stamp = s.counters.stamp
    is_new = s.per_leg[previous].stamp != stamp
    count = int(is_new) + int(s.per_leg[neighbour].stamp != stamp)
    s.per_leg[previous].stamp = s.per_leg[neighbour].stamp = stamp
    if count:
        _set_services(s, v, visit, -1)
        scan_single(
            s, v, visit, previous if is_new else neighbour, count, has_type_rules(s.problem, visit)
        )


@inlined
def scan_near(s: Search, first: int, second: int) -> None:
    p = s.problem
    nodes = s.current.nodes
    if second >= 0:
        _scan_listed(s, _list_near_pair(s, first, second), first, second, False)
        return
    ranks = p.features.near_count
    count = 0
    for rank in range(1, ranks):
        count = _list_route(s, nodes[p.neighbours[first, rank]].route, p.demands[first, 0], count)
    _scan_listed(s, count, first, second, False)
    s.counters.work += ranks // 2
    if s.insertion.partial_stamp != s.counters.stamp:
        return
    for rank in range(1, min(ranks, s.params.insertion.beside)):
        neighbour = int64(p.neighbours[first, rank])
        v = nodes[neighbour].route
        if s.per_vehicle[v].partial_stamp == s.counters.stamp and not p.visits[neighbour].is_locked:
            _scan_beside(s, v, first, neighbour)


@inlined
def scan_all(s: Search, first: int, second: int) -> None:
    count = 0
    net = _net_demand(s, first, second)
    for v in range(len(s.current.routes)):
        if s.per_vehicle[v].partial_stamp == s.counters.stamp:
            s.per_vehicle[v].stamp = 0
        count = _list_route(s, v if s.current.routes[v].size else -1, net, count)
    s.counters.work += len(s.current.routes) // 2
    _scan_listed(s, count, first, second, True)


@inlined
def _scan_empty_vehicle(s: Search, v: int, first: int, second: int) -> bool:
    """False if there is no such vehicle, or it does not admit the shipment."""
    if v < 0 or not _admits(s, v, first, second):
        return False
    # Legs cost no less than nothing, so the most to be saved is the empty route's cost.
    saving = s.current.routes[v].cost + s.current.nodes[s.problem.vehicles[v].start].cost
    if s.per_vehicle[v].entry_cost - saving < s.insertion.bound:
        s.to_scan[0] = v
        _scan_listed(s, 1, first, second, True)
    return True


@inlined
def _has_candidate(s: Search) -> bool:
    return s.insertion.candidate_count > 0 or s.candidates[BEST].vehicle >= 0


@kernel
def _scan_near_kinds(s: Search, first: int, second: int) -> None:
    """Empty vehicles of the kinds that suit the shipment, and of a few others."""
    p = s.problem
    params = s.params.insertion
    tried = 0
    for kind in p.near_kinds[p.visits[first].shipment]:
        if kind < 0 or (tried >= params.near_kinds and _has_candidate(s)):
            break
        tried += _scan_empty_vehicle(s, empty_vehicle(s, kind), first, second)
        s.counters.work += 1
    kinds = len(s.empty_vehicles)
    offset = below(s, kinds)
    # With a limit on its cost, most insertions find nothing, so they do not look any further.
    must_find = s.insertion.bound == inf
    for step in range(kinds):
        if step >= params.random_kinds and (_has_candidate(s) or not must_find):
            break
        _scan_empty_vehicle(s, empty_vehicle(s, (offset + step) % kinds), first, second)
        s.counters.work += 1


@inlined
def scan_empty(s: Search, first: int, second: int) -> None:
    """An empty vehicle of each kind, unless the kinds are many."""
    if s.problem.near_kinds.shape[1] and not s.move.is_exhaustive:
        _scan_near_kinds(s, first, second)
        return
    for kind in range(len(s.empty_vehicles)):
        _scan_empty_vehicle(s, empty_vehicle(s, kind), first, second)
    s.counters.work += len(s.empty_vehicles)


@kernel
def scan_regardless(s: Search, v: int, first: int, second: int) -> None:
    """Shortlist the positions of one route, whether or not they keep its rules."""
    if _admits(s, v, first, second):
        _set_services(s, v, first, second)
        scan_infeasible(s, v, first, second, first_open_leg(s, v))
