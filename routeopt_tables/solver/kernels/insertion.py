"""Find the best place for one shipment: screen many positions, then price the likeliest."""

from math import inf

from .candidates import scan_all, scan_near, scan_regardless, scan_spares, scan_touched
from .chance import uniform
from .jit import inlined, kernel
from .pricing import quote
from .routes import link, touch, unlink
from .state import CHOICE, Search
from .summaries import measure_global_span
from .upkeep import insert, reprice, retrace

_WIDE_CHANCE = 0.1  # of trying every route of a large plan when no near one will do
_SMALL_PLAN = 250
_MOST_TOUCHED = 20

_BROKEN, _FORCED, _TOUCHED, _NEAR, _ALL, _SPARES = range(6)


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


@kernel
def _scan(s: Search, stage: int, first: int, second: int) -> None:
    if stage == _TOUCHED:
        scan_touched(s, first, second)
    elif stage == _NEAR:
        scan_near(s, first, second)
    elif stage == _ALL:
        scan_all(s, first, second)
    elif stage == _SPARES:
        scan_spares(s, first, second)
    elif stage == _FORCED:
        scan_regardless(s, s.control.forced_vehicle, first, second)
    else:
        for index in range(s.control.touched_count):
            if s.now.routes[s.touched[index]].violation > 0:
                scan_regardless(s, s.touched[index], first, second)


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
        if stage > _FORCED and cost >= choice.cost and not s.problem.features.is_tiny:
            break
        if not candidate.is_exact:
            is_loose = stage <= _FORCED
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
    if stage == _TOUCHED:
        return control.touched_count <= _MOST_TOUCHED
    if stage == _SPARES:
        return control.may_open and control.active < control.max_active
    if stage == _ALL and not control.is_thorough:
        if choice.vehicle >= 0 or not (is_wanted or control.is_building):
            return False
        return (
            control.is_building
            or p.features.visit_count <= _SMALL_PLAN
            or uniform(s) < _WIDE_CHANCE
        )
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
    for stage in range(_SPARES + 1):
        if not (stage == _FORCED if is_forced else _is_stage_due(s, stage, is_wanted)):
            continue
        # Estimates may be too high, which a tiny model cannot afford.
        control.bound = inf if stage <= _FORCED or p.features.is_tiny else choice.cost
        for first in range(first_visit, middle):
            for second in range(middle if is_pair else -1, end if is_pair else 0):
                control.stamp += end - first_visit > 1 + is_pair
                _scan(s, stage, first, second)
        if control.offer_count:
            _price_offers(s, stage)
    return choice.vehicle >= 0


@kernel
def take_place(s: Search) -> None:
    """Insert the choice."""
    control, choice = s.control, s.offers[CHOICE]
    v, route = choice.vehicle, s.now.routes[choice.vehicle]
    touch(s, v)
    control.broken_count -= route.violation > 0
    is_feasible = route.violation == 0 and choice.violation == 0
    cost, overrun = route.cost + choice.cost - choice.span_cost if is_feasible else inf, 0
    # An empty route's sums and bounds may be those of a leg that cannot be driven.
    if is_feasible and route.size and choice.second < 0:
        insert(s, v, choice.first, choice.after_first)
    else:
        _link_offer(s, CHOICE)
        overrun = retrace(s, v)
    reprice(s, v, overrun, cost, is_feasible and control.is_quoted)
    control.broken_count += route.violation > 0
    if s.problem.features.span_rate > 0:
        measure_global_span(s)
