"""Which routes to screen for a visit, or for a pickup (`first`) and its delivery (`second`)."""

from math import inf

from numba import int64

from .cargo_rules import bar_legs
from .chance import below
from .jit import inlined, kernel
from .loads import has_room
from .routes import service_time, spare, surcharge
from .scan_loosely import scan_loosely
from .scan_pair import scan_pair
from .scan_single import scan_single
from .state import CHOICE, Search

# A pair is tried on the routes that are very near one of its ends, or fairly near both.
_VERY_NEAR = 5
_FAIRLY_NEAR = 40
# On a longer route, a single visit is tried only at the ends and beside this many neighbours.
_SHORT_ROUTE, _BESIDE = 30, 24
_KINDS = 16  # and on empty vehicles of at most this many kinds


@inlined
def _head(s: Search, v: int) -> int:
    vehicle = s.problem.vehicles[v]
    return vehicle.head if s.now.routes[v].size else vehicle.start


@inlined
def _admits(s: Search, v: int, first: int, second: int) -> bool:
    """Whether the shipment may go on this vehicle at all. If so, notes what that costs."""
    p, mark = s.problem, s.per_vehicle[v]
    if not mark.is_owned or p.vehicles[v].is_closed:
        return False
    mark.entry_cost = s.now.routes[v].opening_cost
    if p.features.has_surcharges:
        mark.entry_cost += surcharge(p, v, p.visits[first].shipment) + p.visits[first].cost
        mark.entry_cost += p.visits[second].cost if second >= 0 else 0.0
    return mark.entry_cost < inf


@inlined
def _set_services(s: Search, v: int, first: int, second: int) -> None:
    s.now.nodes[first].service = service_time(s.problem, v, first)
    if second >= 0:
        s.now.nodes[second].service = service_time(s.problem, v, second)


@inlined
def _is_typed(s: Search, visit: int) -> bool:
    p = s.problem
    return p.features.has_types and p.shipments[p.visits[visit].shipment].type >= 0


@inlined
def _note_route(s: Search, v: int, net: int, count: int) -> int:
    """List a route unless it is listed or plainly full. No branch: they would be guessed wrong."""
    mark, stamp = s.per_vehicle[v], s.control.stamp
    s.listed[count] = v
    fits = abs(s.now.cargo[v, 0].net + net) <= s.problem.capacities[v, 0]
    count += fits & (mark.stamp != stamp) & (v >= 0)
    mark.stamp = stamp
    return count


@inlined
def _net_demand(s: Search, first: int, second: int) -> int:
    demands = s.problem.demands
    return demands[first, 0] + (demands[second, 0] if second >= 0 else 0)


@kernel
def _scan_listed(s: Search, count: int, first: int, second: int, is_whole: bool) -> None:
    """Scan the listed routes. Unless `is_whole`, a long one is left open but for its ends."""
    p, control = s.problem, s.control
    # A delivery whose pickup is locked has all its route to choose from, and is already aboard.
    is_anchored = second < 0 and p.visits[first].is_paired
    is_typed = _is_typed(s, first) and not is_anchored
    for slot in range(count):
        v = s.listed[slot]
        route = s.now.routes[v]
        if route.violation > 0 or not (
            has_room(s, v, first, second) and _admits(s, v, first, second)
        ):
            continue
        if is_typed and not bar_legs(s, v, first):
            continue
        _set_services(s, v, first, second)
        if second >= 0:
            scan_pair(s, v, first, second, _head(s, v), is_typed)
            continue
        is_short = is_whole or is_anchored or route.size <= _SHORT_ROUTE
        scan_single(s, v, first, _head(s, v), route.size + 1 if is_short else 1, is_typed)
        if not is_short:
            s.per_vehicle[v].open_stamp = control.open_stamp = control.stamp
            if p.vehicles[v].head != s.now.nodes[p.vehicles[v].end].previous:
                scan_single(s, v, first, s.now.nodes[p.vehicles[v].end].previous, 1, is_typed)
    control.work += 4 * count


@inlined
def scan_touched(s: Search, first: int, second: int) -> None:
    """The routes that this move has changed. They most often win, which bounds the other scans."""
    count, net = 0, _net_demand(s, first, second)
    for index in range(s.control.touched_count):
        v = s.touched[index]
        count = _note_route(s, v if s.now.routes[v].size else -1, net, count)
    _scan_listed(s, count, first, second, False)


@inlined
def _list_near_pair(s: Search, first: int, second: int) -> int:
    p, nodes, stamp = s.problem, s.now.nodes, s.control.stamp
    ranks, count, net = min(_FAIRLY_NEAR, p.neighbours.shape[1]), 0, _net_demand(s, first, second)
    for rank in range(1, ranks):
        v = nodes[p.neighbours[second, rank]].route
        s.per_vehicle[v].near_stamp = stamp
        count = _note_route(s, v if rank <= _VERY_NEAR else -1, net, count)
    for rank in range(1, ranks):
        v = nodes[p.neighbours[first, rank]].route
        is_near = (rank <= _VERY_NEAR) | (s.per_vehicle[v].near_stamp == stamp)
        count = _note_route(s, v if is_near else -1, net, count)
    s.control.work += ranks
    return count


@inlined
def _scan_beside(s: Search, v: int, visit: int, neighbour: int) -> None:
    """The legs to and from a neighbour, unless they were tried beside another."""
    previous, stamp = int64(s.now.nodes[neighbour].previous), s.control.stamp
    is_new = s.per_leg[previous].stamp != stamp
    count = int(is_new) + int(s.per_leg[neighbour].stamp != stamp)
    s.per_leg[previous].stamp = s.per_leg[neighbour].stamp = stamp
    if count:
        _set_services(s, v, visit, -1)
        scan_single(s, v, visit, previous if is_new else neighbour, count, _is_typed(s, visit))


@inlined
def scan_near(s: Search, first: int, second: int) -> None:
    p, nodes, control = s.problem, s.now.nodes, s.control
    ranks = p.features.near_count if second < 0 else 0
    count = _list_near_pair(s, first, second) if second >= 0 else 0
    for rank in range(1, ranks):
        count = _note_route(s, nodes[p.neighbours[first, rank]].route, p.demands[first, 0], count)
    _scan_listed(s, count, first, second, False)
    control.work += ranks // 2
    for rank in range(1, min(ranks, _BESIDE) if control.open_stamp == control.stamp else 0):
        neighbour = int64(p.neighbours[first, rank])
        v = nodes[neighbour].route
        if s.per_vehicle[v].open_stamp == control.stamp and not p.visits[neighbour].is_locked:
            _scan_beside(s, v, first, neighbour)


@inlined
def scan_all(s: Search, first: int, second: int) -> None:
    count, net = 0, _net_demand(s, first, second)
    for v in range(len(s.now.routes)):
        if s.per_vehicle[v].open_stamp == s.control.stamp:
            s.per_vehicle[v].stamp = 0
        count = _note_route(s, v if s.now.routes[v].size else -1, net, count)
    s.control.work += len(s.now.routes) // 2
    _scan_listed(s, count, first, second, True)


@inlined
def scan_spares(s: Search, first: int, second: int) -> None:
    p, control, kinds, tried = s.problem, s.control, len(s.spares), 0
    kind = below(s, kinds) if kinds > _KINDS else 0
    for _ in range(kinds):
        v, kind = spare(s, kind), kind + 1 if kind + 1 < kinds else 0
        if v >= 0 and _admits(s, v, first, second):
            # Legs cost no less than nothing, so the most to be saved is the empty route's cost.
            saving = s.now.routes[v].cost + s.now.nodes[p.vehicles[v].start].cost
            if s.per_vehicle[v].entry_cost - saving < control.bound:
                s.listed[0] = v
                _scan_listed(s, 1, first, second, True)
            tried += 1
            if tried >= _KINDS and (control.offer_count or s.offers[CHOICE].vehicle >= 0):
                break
    control.work += kinds


@kernel
def scan_regardless(s: Search, v: int, first: int, second: int) -> None:
    """Offer the positions of one route, whether or not they keep its rules."""
    if _admits(s, v, first, second):
        _set_services(s, v, first, second)
        scan_loosely(s, v, first, second, _head(s, v))
