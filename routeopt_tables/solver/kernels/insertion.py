"""Find the best place for one shipment: screen many positions, then price the likeliest."""

from math import inf

from numba import int64

from .cargo_rules import bar_legs
from .chance import below, uniform
from .jit import inlined, kernel
from .loads import has_room
from .pricing import quote, refresh
from .routes import link, service_time, spare, surcharge, touch, unlink
from .scan_loosely import scan_loosely
from .scan_pair import scan_pair
from .scan_single import scan_single
from .state import CHOICE, Search
from .summaries import measure_global_span

_NEIGHBOURS = 24  # a visit is tried on the routes of this many of its nearest visits
_SHORT_ROUTE = 30  # on a longer route, only beside those visits and at its ends
_KINDS = 16  # and on empty vehicles of at most this many kinds
_WIDE_CHANCE = 0.1  # of trying every route of a large plan when none of those will do
_SMALL_PLAN = 250

_BROKEN, _FORCED, _NEAR, _WIDE, _EMPTY = range(5)


@kernel
def _narrow_window(s: Search, visit: int) -> None:
    """Set an unrouted visit's `early` and `late` from its window and its precedence partners."""
    p, node = s.problem, s.now.nodes[visit]
    node.early, node.late = node.earliest, node.latest
    for index in range(p.visits[visit].first_link, p.visits[visit].end_link):
        tie = p.links[index]
        partner = s.now.nodes[tie.partner]
        if partner.route >= 0 and tie.partner_is_first:
            node.early = max(node.early, partner.early + tie.offset)
        elif partner.route >= 0:
            node.late = min(node.late, partner.late - tie.offset)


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


@kernel
def _scan_route(s: Search, v: int, first: int, second: int, is_whole: bool) -> None:
    """Scan a feasible route. Unless `is_whole`, a long one is left open but for its ends."""
    route, mark, is_typed = s.now.routes[v], s.per_vehicle[v], _is_typed(s, first)
    mark.stamp, mark.is_scanned = s.control.stamp, True
    s.control.work += 2
    if not has_room(s, v, first, second) or route.violation > 0 or not _admits(s, v, first, second):
        return
    # The screen cannot tell what a locked pickup has already brought aboard.
    is_typed &= second >= 0 or not s.problem.visits[first].is_paired
    if is_typed and not bar_legs(s, v, first):
        return
    _set_services(s, v, first, second)
    if second >= 0:
        scan_pair(s, v, first, second, _head(s, v), is_typed)
    elif is_whole or route.size <= _SHORT_ROUTE or s.problem.visits[first].is_paired:
        scan_single(s, v, first, _head(s, v), route.size + 1, is_typed)
    else:
        mark.is_scanned = False
        for after in (_head(s, v), int64(s.now.nodes[s.problem.vehicles[v].end].previous)):
            scan_single(s, v, first, after, 1, is_typed)


@inlined
def _scan_near(s: Search, first: int, second: int) -> None:
    p, nodes, stamp = s.problem, s.now.nodes, s.control.stamp
    count = min(_NEIGHBOURS, p.neighbours.shape[1])
    for visit in (first, second):
        for rank in range(1, count if visit >= 0 else 0):
            neighbour = p.neighbours[visit, rank]
            v = nodes[neighbour].route
            if v < 0:
                continue
            if s.per_vehicle[v].stamp != stamp:
                _scan_route(s, v, first, second, False)
            if not (s.per_vehicle[v].is_scanned or p.visits[neighbour].is_locked):
                _set_services(s, v, first, second)
                scan_single(s, v, first, nodes[neighbour].previous, 2, _is_typed(s, first))
    s.control.work += count // 2
    for index in range(s.control.touched_count):
        v = s.touched[index]
        if s.per_vehicle[v].stamp != stamp and s.now.routes[v].size:
            _scan_route(s, v, first, second, False)


@kernel
def _scan(s: Search, stage: int, first: int, second: int) -> None:
    p, control = s.problem, s.control
    if stage == _NEAR:
        _scan_near(s, first, second)
    elif stage == _WIDE:
        control.work += len(p.vehicles) // 2
        for v in range(len(p.vehicles)):
            mark = s.per_vehicle[v]
            if s.now.routes[v].size and not (mark.stamp == control.stamp and mark.is_scanned):
                _scan_route(s, v, first, second, True)
    elif stage == _EMPTY:
        kinds, tried = len(s.spares), 0
        kind = below(s, kinds) if kinds > _KINDS else 0
        for _ in range(kinds):
            v, kind = spare(s, kind), kind + 1 if kind + 1 < kinds else 0
            if v >= 0 and _admits(s, v, first, second):
                # No leg costs less than nothing, and the route's one leg is paid in its entry cost.
                if (
                    s.per_vehicle[v].entry_cost
                    - s.now.routes[v].cost
                    - s.now.nodes[p.vehicles[v].start].cost
                    < control.bound
                ):
                    _scan_route(s, v, first, second, True)
                tried += 1
                if tried >= _KINDS and (control.offer_count or s.offers[CHOICE].vehicle >= 0):
                    break
    else:
        for index in range(1 if stage == _FORCED else control.touched_count):
            v = control.forced_vehicle if stage == _FORCED else s.touched[index]
            if (stage == _FORCED or s.now.routes[v].violation > 0) and _admits(s, v, first, second):
                _set_services(s, v, first, second)
                scan_loosely(s, v, first, second, _head(s, v))


@inlined
def _link_offer(s: Search, index: int) -> None:
    taken = s.offers[index]
    link(s, taken.vehicle, taken.first, taken.after_first)
    if taken.second >= 0:
        link(s, taken.vehicle, taken.second, taken.after_second)


@kernel
def _price_offers(s: Search, stage: int) -> None:
    """Make the best of the shortlist the choice, if it beats that."""
    control, choice = s.control, s.offers[CHOICE]
    for index in range(control.offer_count):
        candidate = s.offers[index]
        route, violation, cost = s.now.routes[candidate.vehicle], 0.0, candidate.cost
        if stage >= _NEAR and cost >= choice.cost and not s.problem.features.is_tiny:
            break
        if not candidate.is_exact:
            is_loose = stage < _NEAR
            _link_offer(s, index)
            ceiling = inf if is_loose else route.cost + choice.cost - candidate.span_cost
            violation, cost = quote(s, candidate.vehicle, ceiling)
            if candidate.second >= 0:
                unlink(s, candidate.second)
            unlink(s, candidate.first)
            control.is_quoted = False
            violation, cost = violation - route.violation, cost - route.cost + candidate.span_cost
        if violation < choice.violation or (violation == choice.violation and cost < choice.cost):
            s.offers[CHOICE] = s.offers[index]
            choice.violation, choice.cost = violation, cost
            control.is_quoted = not candidate.is_exact
    control.offer_count = 0


@inlined
def _is_stage_due(s: Search, stage: int, is_wanted: bool) -> bool:
    p, control, choice = s.problem, s.control, s.offers[CHOICE]
    if stage == _BROKEN:
        return control.broken_count > 0
    if stage == _FORCED or choice.violation < 0:
        return False
    if stage == _EMPTY:
        return control.may_open and control.active < control.max_active
    if stage == _WIDE and not control.is_thorough:
        if choice.vehicle >= 0 or not is_wanted:
            return False
        return p.features.visit_count <= _SMALL_PLAN or uniform(s) < _WIDE_CHANCE
    return True


@kernel
def find_place(s: Search, index: int, allowance: float, is_forced: bool) -> bool:
    """Leave in `choice` the best place that costs less than `allowance`, or that mends a route.

    If `is_forced`, it is the place on the forced vehicle that breaks the rules least.
    """
    p, control, choice = s.problem, s.control, s.offers[CHOICE]
    shipment = p.shipments[index]
    first_visit, middle, end = shipment.first_pickup, shipment.first_delivery, shipment.end_visit
    is_pair = first_visit < middle < end and shipment.anchor < 0
    if not is_pair:
        first_visit, middle = middle if middle < end else first_visit, end
    for visit in range(first_visit, end):
        _narrow_window(s, visit)
    choice.vehicle, choice.cost, choice.violation = -1, allowance, inf if is_forced else 0.0
    is_wanted = shipment.is_mandatory or s.per_shipment[index].weight > 0
    control.stamp += 1
    for stage in range(_EMPTY + 1):
        if not (stage == _FORCED if is_forced else _is_stage_due(s, stage, is_wanted)):
            continue
        # Estimates may be too high, which a tiny model cannot afford.
        control.bound = inf if stage < _NEAR or p.features.is_tiny else choice.cost
        for first in range(first_visit, middle):
            for second in range(middle if is_pair else -1, end if is_pair else 0):
                control.stamp += end - first_visit > 1 + is_pair
                _scan(s, stage, first, second)
        _price_offers(s, stage)
    return choice.vehicle >= 0


@kernel
def take_place(s: Search) -> None:
    """Insert the choice."""
    control, choice = s.control, s.offers[CHOICE]
    v, route = choice.vehicle, s.now.routes[choice.vehicle]
    is_feasible = route.violation == 0 and choice.violation == 0
    cost = route.cost + choice.cost - choice.span_cost if is_feasible else inf
    touch(s, v)
    control.broken_count -= route.violation > 0
    _link_offer(s, CHOICE)
    refresh(s, v, cost, is_feasible and control.is_quoted)
    control.broken_count += route.violation > 0
    if s.problem.features.span_rate > 0:
        measure_global_span(s)
