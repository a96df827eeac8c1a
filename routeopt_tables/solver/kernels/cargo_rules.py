"""Which shipments may travel together, and in what order they come off.

A delivery-only shipment is aboard from the start, and a pickup-only one until the end.
"""

from .jit import inlined, kernel
from .problem import (
    AT_DELIVERY,
    AT_PICKUP,
    LAST_IN_FIRST_OUT,
    NOT_ON_ONE_ROUTE,
    ON_ROUTE,
    Problem,
)
from .state import Search

_ON_ROUTE, _ABOARD = 0, 1


@inlined
def _type_at(p: Problem, node: int) -> int:
    return p.shipments[p.visits[node].shipment].type


@kernel
def _count_types(s: Search, v: int) -> int:
    """Fill `types_seen` and `type_counts` as at the route's start. Returns how many types."""
    p, counts, seen = s.problem, s.type_counts, 0
    node = s.now.nodes[p.vehicles[v].start].next
    for _ in range(s.now.routes[v].size):
        kind, visit = _type_at(p, node), p.visits[node]
        if kind >= 0:
            if counts[_ON_ROUTE, kind] == 0:
                s.types_seen[seen] = kind
                seen += 1
            counts[_ON_ROUTE, kind] += 1
            counts[_ABOARD, kind] += not (visit.is_pickup or visit.is_paired)
        node = s.now.nodes[node].next
    s.control.work += 2 * s.now.routes[v].size
    return seen


@kernel
def _clear_counts(s: Search, seen: int) -> None:
    for index in range(seen):
        s.type_counts[_ON_ROUTE, s.types_seen[index]] = 0
        s.type_counts[_ABOARD, s.types_seen[index]] = 0


@kernel
def _clashes(s: Search, seen: int, kind: int) -> int:
    """How many types forbid this one to be aboard now."""
    found = 0
    for index in range(seen):
        other = s.types_seen[index]
        clash = s.problem.clashes[kind, other]
        found += clash == NOT_ON_ONE_ROUTE or (clash > 0 and s.type_counts[_ABOARD, other] > 0)
    return found


@kernel
def _unmet_needs(s: Search, seen: int, kind: int, mode: int) -> int:
    p, unmet = s.problem, 0
    where = _ON_ROUTE if mode == ON_ROUTE else _ABOARD
    for index in range(p.need_starts[kind], p.need_starts[kind + 1]):
        need = p.needs[index]
        if need.mode == mode:
            is_met = False
            for slot in range(seen):
                other = s.types_seen[slot]
                is_met |= p.escorts[need.rule, other] and s.type_counts[where, other] > 0
            unmet += not is_met
    return unmet


@kernel
def broken_type_rules(s: Search, v: int) -> int:
    p, aboard = s.problem, s.type_counts[_ABOARD]
    seen, broken = _count_types(s, v), 0
    for index in range(seen):
        kind = s.types_seen[index]
        broken += _unmet_needs(s, seen, kind, ON_ROUTE)
        if aboard[kind]:
            broken += _clashes(s, seen, kind) + _unmet_needs(s, seen, kind, AT_PICKUP)
    node = s.now.nodes[p.vehicles[v].start].next
    for _ in range(s.now.routes[v].size if seen else 0):
        kind = _type_at(p, node)
        if kind >= 0 and p.visits[node].is_pickup:
            aboard[kind] += 1
            broken += _clashes(s, seen, kind) + _unmet_needs(s, seen, kind, AT_PICKUP)
        elif kind >= 0:
            broken += _unmet_needs(s, seen, kind, AT_DELIVERY)
            aboard[kind] -= 1
        node = s.now.nodes[node].next
    for index in range(seen):
        if aboard[s.types_seen[index]]:
            broken += _unmet_needs(s, seen, s.types_seen[index], AT_DELIVERY)
    _clear_counts(s, seen)
    return broken


@kernel
def bar_legs(s: Search, v: int, visit: int) -> bool:
    """Mark the legs into which type rules keep a visit from going. False if that is all of them.

    For a pair they are the legs over which it may not be aboard.
    """
    p, nodes, kind = s.problem, s.now.nodes, _type_at(s.problem, visit)
    vehicle, new = p.vehicles[v], p.visits[visit]
    seen = _count_types(s, v)
    lacks_escort = _unmet_needs(s, seen, kind, ON_ROUTE) > 0
    is_barred, is_possible, node = False, False, vehicle.start
    stays_barred = not (new.is_paired or new.is_pickup)
    clashing = _clashes(s, seen, kind) > 0
    while node != vehicle.end and not lacks_escort:
        is_barred = clashing or (is_barred and stays_barred)
        s.per_leg[node].is_barred = is_barred
        is_possible |= not is_barred
        node = nodes[node].next
        if node != vehicle.end and _type_at(p, node) >= 0:
            s.type_counts[_ABOARD, _type_at(p, node)] += 1 if p.visits[node].is_pickup else -1
            if p.clashes[kind, _type_at(p, node)]:
                clashing = _clashes(s, seen, kind) > 0
    _clear_counts(s, seen)
    if is_possible and new.is_pickup and not new.is_paired:
        is_barred = False
        while node != vehicle.start:
            node = nodes[node].previous
            is_barred |= s.per_leg[node].is_barred
            s.per_leg[node].is_barred = is_barred
    return is_possible


@kernel
def broken_unloading_order(s: Search, v: int) -> int:
    """How many pairs come off out of turn."""
    p, queue = s.problem, s.clock.queue
    front, back, broken = 0, 0, 0
    node = s.now.nodes[p.vehicles[v].start].next
    for _ in range(s.now.routes[v].size):
        visit = p.visits[node]
        if visit.is_paired and visit.is_pickup:
            queue[back] = visit.shipment
            back += 1
        elif visit.is_paired and p.vehicles[v].unloading == LAST_IN_FIRST_OUT:
            back -= 1
            broken += queue[back] != visit.shipment
        elif visit.is_paired:
            broken += queue[front] != visit.shipment
            front += 1
        node = s.now.nodes[node].next
    return broken
