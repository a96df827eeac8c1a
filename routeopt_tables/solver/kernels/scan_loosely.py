"""Offer every position of a route, even those that break a rule.

Some plans are reached only through broken routes: a tour whose every shortcut is closed, or a
shipment whose escort is yet to come. The screen's summaries mean nothing on such a route.
"""

from math import inf

from numba import int64

from .chance import uniform
from .jit import kernel
from .offers import offer
from .routes import leg
from .state import Search


@kernel
def _guess(s: Search, v: int, after: int, first: int, last: int) -> float:
    """The detour from `first` to `last` behind a node. Lateness weighs far more than cost."""
    nodes = s.now.nodes
    before, following = nodes[after], nodes[after].next
    cost, time, overrun, source = -before.cost, before.early, 0, after
    for target in (first, last, int64(following)):
        if target != source:
            leg_cost, _, travel, delay = leg(s, v, source, target)
            time = max(time + nodes[source].service + travel + delay, nodes[target].earliest)
            overrun += max(0, time - nodes[target].late)
            cost, time, source = cost + leg_cost, min(time, nodes[target].late), target
    overrun -= max(0, before.early + before.lag - nodes[following].late)
    s.control.work += 6
    return cost + 1e3 * s.problem.features.strain_rate * overrun * s.problem.features.has_times


@kernel
def scan_loosely(s: Search, v: int, first: int, second: int, head: int) -> None:
    """The offers' costs only rank them, so the bound must be infinite. `second` may be -1."""
    nodes, end = s.now.nodes, s.problem.vehicles[v].end
    after, least = head, inf
    while second >= 0 and after != end:
        s.per_leg[after].detour = _guess(s, v, after, second, second)
        after, least = nodes[after].next, min(least, s.per_leg[after].detour)
    after = head
    while after != end:
        # A little noise, so that the shortlist does not always miss the same one among equals.
        detour = _guess(s, v, after, first, first) * (1 + 0.1 * uniform(s))
        if second < 0:
            offer(s, detour, 0.0, False, v, first, after, -1, -1)
        else:
            offer(s, _guess(s, v, after, first, second), 0.0, False, v, first, after, second, first)
            later = nodes[after].next
            while later != end and detour + least < s.control.bound:
                cost = detour + s.per_leg[later].detour
                offer(s, cost, 0.0, False, v, first, after, second, later)
                later = nodes[later].next
                s.control.work += 1
        after = nodes[after].next
