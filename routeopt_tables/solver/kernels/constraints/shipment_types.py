"""Incompatibilities and requirements between shipment types.

A delivery-only shipment is aboard from the start, and a pickup-only one until the end.
"""

from ..data.problem import AT_DELIVERY, AT_PICKUP, NOT_ON_ONE_ROUTE, ON_ROUTE, Problem
from ..data.random_numbers import below, happens
from ..data.search import Search
from ..routes.edits import is_served
from ..runtime.jit import inlined, kernel
from .pins import is_movable

_ON_ROUTE, _ABOARD = 0, 1  # the rows of `type_counts`


@inlined
def _type_at(p: Problem, visit: int) -> int:
    return p.shipments[p.visits[visit].shipment].type


@inlined
def has_type_rules(p: Problem, visit: int) -> bool:
    return p.features.has_types and _type_at(p, visit) >= 0


@kernel
def _count_types(s: Search, v: int) -> int:
    """Fill `types_seen` and `type_counts` as at the route's start. Returns how many types."""
    p = s.problem
    counts = s.type_counts
    seen = 0
    node = s.current.nodes[p.vehicles[v].start].next
    for _ in range(s.current.routes[v].size):
        own = _type_at(p, node)
        if own >= 0:
            if counts[_ON_ROUTE, own] == 0:
                s.types_seen[seen] = own
                seen += 1
            counts[_ON_ROUTE, own] += 1
            if not (p.visits[node].is_pickup or p.visits[node].is_paired):
                counts[_ABOARD, own] += 1
        node = s.current.nodes[node].next
    s.counters.work += 2 * s.current.routes[v].size
    return seen


@kernel
def _clear_counts(s: Search, seen: int) -> None:
    for index in range(seen):
        s.type_counts[_ON_ROUTE, s.types_seen[index]] = 0
        s.type_counts[_ABOARD, s.types_seen[index]] = 0


@kernel
def _conflicts(s: Search, seen: int, own: int) -> int:
    """How many of the route's types forbid the type `own` to be aboard now."""
    found = 0
    for index in range(seen):
        other = s.types_seen[index]
        mode = s.problem.incompatibilities[own, other]
        found += mode == NOT_ON_ONE_ROUTE or (mode > 0 and s.type_counts[_ABOARD, other] > 0)
    return found


@kernel
def _unmet_requirements(s: Search, seen: int, own: int, mode: int) -> int:
    p = s.problem
    where = _ON_ROUTE if mode == ON_ROUTE else _ABOARD
    unmet = 0
    for index in range(p.requirement_starts[own], p.requirement_starts[own + 1]):
        requirement = p.requirements[index]
        if requirement.mode == mode:
            is_met = False
            for slot in range(seen):
                other = s.types_seen[slot]
                is_met |= (
                    p.required_types[requirement.rule, other] and s.type_counts[where, other] > 0
                )
            unmet += not is_met
    return unmet


@kernel
def type_violations(s: Search, v: int) -> int:
    p = s.problem
    aboard = s.type_counts[_ABOARD]
    seen = _count_types(s, v)
    if seen == 0:
        return 0
    violations = 0
    for index in range(seen):
        own = s.types_seen[index]
        violations += _unmet_requirements(s, seen, own, ON_ROUTE)
        if aboard[own]:
            violations += _conflicts(s, seen, own) + _unmet_requirements(s, seen, own, AT_PICKUP)
    node = s.current.nodes[p.vehicles[v].start].next
    for _ in range(s.current.routes[v].size):
        own = _type_at(p, node)
        if own >= 0 and p.visits[node].is_pickup:
            aboard[own] += 1
            violations += _conflicts(s, seen, own) + _unmet_requirements(s, seen, own, AT_PICKUP)
        elif own >= 0:
            violations += _unmet_requirements(s, seen, own, AT_DELIVERY)
            aboard[own] -= 1
        node = s.current.nodes[node].next
    for index in range(seen):
        if aboard[s.types_seen[index]]:
            violations += _unmet_requirements(s, seen, s.types_seen[index], AT_DELIVERY)
    _clear_counts(s, seen)
    return violations


@kernel
def mark_forbidden_legs(s: Search, v: int, visit: int) -> bool:
    """Mark the legs into which type rules keep a visit from going. False if that is all of them.

    For a pair they are the legs over which it may not be aboard.
    """
    p = s.problem
    nodes = s.current.nodes
    vehicle = p.vehicles[v]
    new = p.visits[visit]
    own = _type_at(p, visit)
    seen = _count_types(s, v)
    if _unmet_requirements(s, seen, own, ON_ROUTE) > 0:
        _clear_counts(s, seen)
        return False
    has_requirement = p.shipments[new.shipment].has_requirement
    is_aboard_from_start = not (new.is_paired or new.is_pickup)
    has_conflict = _conflicts(s, seen, own) > 0
    is_forbidden = False
    is_possible = False
    node = vehicle.start
    while node != vehicle.end:
        is_forbidden = has_conflict or (is_forbidden and is_aboard_from_start)
        s.per_leg[node].is_forbidden = is_forbidden
        is_possible |= not is_forbidden
        s.per_leg[node].forbids_pickup = (
            has_requirement and _unmet_requirements(s, seen, own, AT_PICKUP) > 0
        )
        s.per_leg[node].forbids_delivery = (
            has_requirement and _unmet_requirements(s, seen, own, AT_DELIVERY) > 0
        )
        node = nodes[node].next
        if node != vehicle.end and _type_at(p, node) >= 0:
            s.type_counts[_ABOARD, _type_at(p, node)] += 1 if p.visits[node].is_pickup else -1
            if p.incompatibilities[own, _type_at(p, node)]:
                has_conflict = _conflicts(s, seen, own) > 0
    _clear_counts(s, seen)
    is_aboard_until_end = new.is_pickup and not new.is_paired
    if is_possible and is_aboard_until_end:
        is_forbidden = False
        while node != vehicle.start:
            node = nodes[node].previous
            is_forbidden |= s.per_leg[node].is_forbidden
            s.per_leg[node].is_forbidden = is_forbidden
    return is_possible


@inlined
def is_forbidden_for(s: Search, after: int, visit: int) -> bool:
    """Whether `mark_forbidden_legs` has ruled this visit out behind a node."""
    scratch = s.per_leg[after]
    lacks_type = (
        scratch.forbids_pickup if s.problem.visits[visit].is_pickup else scratch.forbids_delivery
    )
    return scratch.is_forbidden or lacks_type


@inlined
def _lacks(s: Search, seen: int, node: int, offered: int) -> bool:
    """Whether a visit has an unmet requirement that the type `offered` would meet."""
    p = s.problem
    own = _type_at(p, node)
    mode = AT_PICKUP if p.visits[node].is_pickup else AT_DELIVERY
    is_of_use = False
    for index in range(p.requirement_starts[own], p.requirement_starts[own + 1]):
        requirement = p.requirements[index]
        is_of_use |= requirement.mode == mode and p.required_types[requirement.rule, offered]
    return is_of_use and _unmet_requirements(s, seen, own, mode) > 0


@kernel
def count_needs(s: Search, v: int, visit: int) -> int:
    """Count, up to each node, the visits at which this one's shipment is required aboard.

    Returns how many there are on the whole route.
    """
    p = s.problem
    is_required = p.shipments[p.visits[visit].shipment].is_required
    seen = _count_types(s, v) if is_required else 0
    needs = 0
    node = p.vehicles[v].start
    while node != p.vehicles[v].end:
        if is_required and node < p.features.visit_count and _type_at(p, node) >= 0:
            needs += _lacks(s, seen, node, _type_at(p, visit))
            s.type_counts[_ABOARD, _type_at(p, node)] += 1 if p.visits[node].is_pickup else -1
        s.per_leg[node].needs_before = needs
        node = s.current.nodes[node].next
    _clear_counts(s, seen)
    return needs


@kernel
def pick_required_shipment(s: Search, rule: int) -> int:
    """A random movable shipment whose type meets the requirement, or -1."""
    p = s.problem
    count = len(p.shipments)
    offset = below(s, count)
    prefers_unserved = happens(s, s.params.moves.unserved_required_chance)
    found = -1
    for step in range(count):
        other = (offset + step) % count
        other_type = p.shipments[other].type
        if other_type >= 0 and p.required_types[rule, other_type] and is_movable(s, other):
            found = other
            if not (prefers_unserved and is_served(s, other)):
                break
    s.counters.work += count // 4
    return found
