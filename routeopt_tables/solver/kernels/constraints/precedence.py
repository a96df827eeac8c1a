"""Precedence rules: one visit starts at least some time after another, on any two routes.

A rule holds only between visits that are both on routes.
"""

from numba import int64

from ..data.random_numbers import below
from ..data.scheduler import add_arc
from ..data.search import Search
from ..routes.edits import is_served
from ..runtime.jit import inlined, kernel

# Where a node must lie, against the first and the second visit of the shipment under way.
_BEFORE_FIRST, _AFTER_FIRST, _BEFORE_SECOND, _AFTER_SECOND = 1, 2, 4, 8


@inlined
def _is_due(s: Search, visit: int) -> bool:
    """Whether a visit is on no route, but only because the move under way has removed it."""
    shipment = s.problem.visits[visit].shipment
    mark = s.per_shipment[shipment]
    is_expected = mark.absences > 0 and mark.unassigned_slot < 0
    return is_expected and not is_served(s, shipment)


@kernel
def narrow_window(s: Search, visit: int) -> None:
    """Set an unrouted visit's `early` and `late` from its window and its partners."""
    p = s.problem
    node = s.current.nodes[visit]
    node.early, node.late = node.earliest, node.latest
    for index in range(p.visits[visit].first_precedence, p.visits[visit].end_precedence):
        rule = p.precedences[index]
        partner = s.current.nodes[rule.partner]
        if partner.route < 0 and not (s.insertion.is_ordered and _is_due(s, rule.partner)):
            continue
        if rule.partner_is_first:
            node.early = max(node.early, partner.early + rule.offset)
        else:
            node.late = min(node.late, partner.late - rule.offset)


@kernel
def add_precedence_arcs(s: Search, event_index: int) -> None:
    """Tie an event to its partners: by an arc within the group, and by a bound outside it."""
    p = s.problem
    scheduler = s.scheduler
    group = scheduler.group
    event = scheduler.events[event_index]
    visit = p.visits[event.node]
    for index in range(visit.first_precedence, visit.end_precedence):
        rule = p.precedences[index]
        partner = s.current.nodes[rule.partner]
        if partner.route < 0:
            continue
        other = scheduler.event_of[rule.partner]
        if other < group.event_count and scheduler.events[other].node == rule.partner:
            if rule.partner_is_first:
                add_arc(scheduler, other, event_index, rule.offset)
            continue
        group.has_partners = True
        early = late = s.current.segments[rule.partner].time
        if group.may_move_partners:
            early, late = partner.early, partner.late
        if rule.partner_is_first:
            event.earliest = max(event.earliest, early + rule.offset)
        else:
            event.latest = min(event.latest, late - rule.offset)


@kernel
def add_conflicting_routes(s: Search) -> float:
    """Add to the group the routes whose times conflict with its best times.

    Returns their present timing cost.
    """
    p = s.problem
    scheduler = s.scheduler
    group = scheduler.group
    cost = 0.0
    for event_index in range(group.event_count):
        event = scheduler.events[event_index]
        visit = p.visits[event.node]
        for index in range(visit.first_precedence, visit.end_precedence):
            rule = p.precedences[index]
            other = s.current.nodes[rule.partner].route
            lead = event.best_time - s.current.segments[rule.partner].time
            is_new = other >= 0 and (lead if rule.partner_is_first else -lead) < rule.offset
            for known in range(group.member_count):
                is_new &= scheduler.members[known].vehicle != other
            if is_new and group.member_count < s.params.timing.most_group_routes:
                scheduler.members[group.member_count].vehicle = other
                group.member_count += 1
                cost += s.current.routes[other].timing_cost
    return cost


@inlined
def _mark(s: Search, node: int, flags: int, count: int) -> int:
    """Flag a node and queue it, unless it has these flags. Returns the length of the queue."""
    scratch = s.per_tied_node[node]
    if scratch.order_stamp != s.insertion.order_stamp:
        scratch.order_stamp = s.insertion.order_stamp
        scratch.order = 0
    if scratch.order & flags == flags:
        return count
    scratch.order |= flags
    s.scheduler.queue[count] = node
    return count + 1


@kernel
def _mark_chain(s: Search, visit: int, flags: int, is_forward: bool) -> None:
    """Flag all that must come after a visit, or before it, by way of rules and routes.

    The chain runs on through visits that the move has yet to put back, to leave them room.
    """
    p = s.problem
    nodes = s.current.nodes
    count = 0
    node = visit
    while True:
        here = p.visits[node]
        for index in range(here.first_precedence, here.end_precedence):
            rule = p.precedences[index]
            is_onward = rule.partner_is_first != is_forward and rule.offset >= 0
            if is_onward and (nodes[rule.partner].route >= 0 or _is_due(s, rule.partner)):
                count = _mark(s, rule.partner, flags, count)
        if nodes[node].route >= 0:
            adjacent = nodes[node].next if is_forward else nodes[node].previous
            if adjacent < p.features.visit_count:
                count = _mark(s, adjacent, flags, count)
        s.counters.work += 2
        if count == 0:
            return
        count -= 1
        node = s.scheduler.queue[count]


@kernel
def mark_order(s: Search, first: int, second: int) -> None:
    """Flag the nodes that must come before or after these visits. `second` may be -1.

    A position on the wrong side of one would close a cycle of rules, which no timetable keeps.
    """
    s.insertion.order_stamp += 1
    _mark_chain(s, first, _BEFORE_FIRST | _BEFORE_SECOND, False)
    if second >= 0:
        _mark_chain(s, second, _AFTER_FIRST | _AFTER_SECOND, True)
        _mark_chain(s, second, _BEFORE_SECOND, False)
    _mark_chain(s, first, _AFTER_FIRST, True)


@inlined
def _has_order(s: Search, node: int, flag: int) -> bool:
    scratch = s.per_tied_node[node]
    return scratch.order_stamp == s.insertion.order_stamp and scratch.order & flag != 0


@inlined
def closes_cycle(s: Search, after: int, following: int, is_second: bool) -> bool:
    """Whether `mark_order` rules out the first or the second visit between these two nodes."""
    if is_second:
        return _has_order(s, after, _AFTER_SECOND) or _has_order(s, following, _BEFORE_SECOND)
    return _has_order(s, after, _AFTER_FIRST) or _has_order(s, following, _BEFORE_FIRST)


@inlined
def _save_bounds(s: Search, node: int) -> None:
    """Note a node's own bounds before they are first narrowed."""
    scratch = s.per_tied_node[node]
    if not scratch.is_narrowed:
        scratch.is_narrowed = True
        scratch.own_early, scratch.own_late = (
            s.current.nodes[node].early,
            s.current.nodes[node].late,
        )
        s.narrowed[s.insertion.narrowed_count] = node
        s.insertion.narrowed_count += 1


@kernel
def _push_later(s: Search, node: int, time: int) -> bool:
    """Start a node no sooner than this, and so the rest of its route. False if nothing moves."""
    nodes = s.current.nodes
    time = min(time, nodes[node].late)
    has_changed = time > nodes[node].early
    while time > nodes[node].early:
        _save_bounds(s, node)
        nodes[node].early = time
        s.counters.work += 1
        if nodes[node].route < 0 or node >= s.problem.features.visit_count:
            break
        time += nodes[node].lag
        node = int64(nodes[node].next)
        time = min(time, nodes[node].late)
    return has_changed


@kernel
def _push_earlier(s: Search, node: int, time: int) -> bool:
    """Start a node no later than this, and so the route before it. False if nothing moves."""
    nodes = s.current.nodes
    time = max(time, nodes[node].early)
    has_changed = time < nodes[node].late
    while time < nodes[node].late:
        _save_bounds(s, node)
        nodes[node].late = time
        s.counters.work += 1
        if nodes[node].route < 0 or node >= s.problem.features.visit_count:
            break
        node = int64(nodes[node].previous)
        time = max(time - nodes[node].lag, nodes[node].early)
    return has_changed


@kernel
def propagate_bounds(s: Search) -> None:
    """Narrow `early` and `late` of all nodes by the rules, until `restore_bounds`.

    A route's own bounds know nothing of the routes that wait for it, or that it waits for.
    """
    p = s.problem
    nodes = s.current.nodes
    rules = p.precedence_order
    for node in p.tied_visits:
        s.per_tied_node[node].is_bound = nodes[node].route >= 0 or _is_due(s, node)
        if nodes[node].route < 0:
            nodes[node].early, nodes[node].late = nodes[node].earliest, nodes[node].latest
    for _ in range(s.params.timing.propagation_passes):
        has_changed = False
        for index in range(len(rules)):
            rule = rules[index]
            if s.per_tied_node[rule.first].is_bound and s.per_tied_node[rule.second].is_bound:
                has_changed |= _push_later(s, rule.second, nodes[rule.first].early + rule.offset)
            rule = rules[len(rules) - 1 - index]
            if s.per_tied_node[rule.first].is_bound and s.per_tied_node[rule.second].is_bound:
                has_changed |= _push_earlier(s, rule.first, nodes[rule.second].late - rule.offset)
        s.counters.work += 2 * len(rules)
        if not has_changed:
            return


@kernel
def restore_bounds(s: Search) -> None:
    for slot in range(s.insertion.narrowed_count):
        node = s.current.nodes[s.narrowed[slot]]
        scratch = s.per_tied_node[s.narrowed[slot]]
        node.early, node.late = scratch.own_early, scratch.own_late
        scratch.is_narrowed = False
    s.insertion.narrowed_count = 0


@inlined
def next_in_chain(s: Search, visit: int, is_forward: bool) -> int:
    """A random partner that must follow a visit, or precede it; -1 if the try finds none."""
    here = s.problem.visits[visit]
    count = here.end_precedence - here.first_precedence
    offset = below(s, count)
    for step in range(count):
        rule = s.problem.precedences[here.first_precedence + (offset + step) % count]
        if rule.partner_is_first != is_forward:
            return rule.partner
    return -1
