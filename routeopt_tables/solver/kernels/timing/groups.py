"""Time a route, and with it the routes that precedence rules put in its way."""

from math import inf

from ..jit import kernel
from ..state import Search
from .branching import best_times
from .events import lay_out
from .records import PARTNERS_FIXED, PARTNERS_FLEXIBLE

_MOST_ROUTES = 8


@kernel
def _admit_blocking_routes(s: Search) -> float:
    """Add the routes whose times clash with the group's. Returns their present timing cost."""
    p, clock, dial, cost = s.problem, s.clock, s.clock.dial, 0.0
    for number in range(dial.event_count):
        event = clock.events[number]
        for index in range(p.visits[event.node].first_link, p.visits[event.node].end_link):
            tie = p.links[index]
            other = s.now.nodes[tie.partner].route
            lead = event.best_time - s.now.guides[tie.partner].time
            is_new = other >= 0 and (lead if tie.partner_is_first else -lead) < tie.offset
            for known in range(dial.member_count):
                is_new &= clock.members[known].vehicle != other
            if is_new and dial.member_count < _MOST_ROUTES:
                clock.members[dial.member_count].vehicle = other
                dial.member_count += 1
                cost += s.now.routes[other].timing_cost
    return cost


@kernel
def time_group(s: Search, ceiling: float) -> float:
    """The cost of the best times for the clock's members, or infinity.

    Where partners on other routes leave no times, their routes join the group, and what that
    adds to their costs is counted too.
    """
    dial, others = s.clock.dial, 0.0
    dial.partners = PARTNERS_FIXED
    while True:
        lay_out(s)
        cost = best_times(s, ceiling + others) - others
        if dial.partners == PARTNERS_FIXED:
            if cost < inf or dial.is_final or not dial.has_partners:
                break
            dial.partners = PARTNERS_FLEXIBLE
        else:
            count = dial.member_count
            if cost == inf:
                break
            others += _admit_blocking_routes(s)
            if dial.member_count == count:
                # Either these times suit the partners after all, or the group may not grow.
                cost = cost if count < _MOST_ROUTES else inf
                break
    s.control.work += dial.work
    dial.work = 0
    return cost
