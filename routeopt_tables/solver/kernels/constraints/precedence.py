"""Precedence rules: one visit starts at least some time after another, on any two routes.

A rule holds only between visits that are both on routes.
"""

from ..data.scheduler import add_arc
from ..data.search import Search
from ..runtime.jit import kernel


@kernel
def narrow_window(s: Search, visit: int) -> None:
    """Set an unrouted visit's `early` and `late` from its window and its partners."""
    p = s.problem
    node = s.current.nodes[visit]
    node.early, node.late = node.earliest, node.latest
    for index in range(p.visits[visit].first_precedence, p.visits[visit].end_precedence):
        rule = p.precedences[index]
        partner = s.current.nodes[rule.partner]
        if partner.route < 0:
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
