"""Shortlist the positions of a route, even those that break a rule.

Some plans are reached only through infeasible routes: a tour whose every shortcut is closed, or a
shipment whose required type is yet to come. Time-window segments mean nothing on such a route.
"""

from math import inf

from numba import int64

from ..constraints.shipment_types import count_needs
from ..data.random_numbers import below, uniform
from ..data.search import Search
from ..routes.legs import leg
from ..runtime.jit import kernel
from .candidates import add_candidate


@kernel
def _estimate(s: Search, v: int, after: int, first: int, last: int) -> float:
    """The detour from `first` to `last` behind a node. Lateness weighs far more than cost."""
    nodes = s.current.nodes
    before = nodes[after]
    following = nodes[after].next
    cost = -before.cost
    time = before.early
    time_warp = 0
    source = after
    for target in (first, last, int64(following)):
        if target != source:
            leg_cost, _, travel, delay = leg(s, v, source, target)
            time = max(time + nodes[source].service + travel + delay, nodes[target].earliest)
            time_warp += max(0, time - nodes[target].late)
            cost += leg_cost
            time = min(time, nodes[target].late)
            source = target
    time_warp -= max(0, before.early + before.lag - nodes[following].late)
    s.counters.work += 6
    features = s.problem.features
    if not features.has_times:
        return cost
    return (
        cost + s.params.insertion.infeasible_lateness_weight * features.time_warp_rate * time_warp
    )


@kernel
def scan_infeasible(s: Search, v: int, first: int, second: int, head: int) -> None:
    """The candidates' costs only rank them, so the bound must be infinite. `second` may be -1.

    A shipment of a required type is tried only where it is aboard for some visits that lack it.
    """
    nodes = s.current.nodes
    per_leg = s.per_leg
    end = s.problem.vehicles[v].end
    all_needs = count_needs(s, v, first)
    wanted = min(all_needs, 1 + below(s, 2 * all_needs)) if all_needs else 0
    least = inf
    after = head
    while second >= 0 and after != end:
        per_leg[after].detour = _estimate(s, v, after, second, second)
        least = min(least, per_leg[after].detour)
        after = nodes[after].next
    after = head
    while after != end:
        # A little noise, so that the shortlist does not always miss the same one among equals.
        noise = s.params.insertion.infeasible_noise * uniform(s)
        detour = _estimate(s, v, after, first, first) * (1 + noise)
        needs = per_leg[after].needs_before
        if second < 0:
            if (all_needs - needs if s.problem.visits[first].is_pickup else needs) >= wanted:
                add_candidate(s, detour, 0.0, False, v, first, after, -1, -1)
        else:
            if wanted == 0:
                cost = _estimate(s, v, after, first, second)
                add_candidate(s, cost, 0.0, False, v, first, after, second, first)
            later = nodes[after].next
            while later != end and detour + least < s.insertion.bound:
                if per_leg[later].needs_before - needs >= wanted:
                    cost = detour + per_leg[later].detour
                    add_candidate(s, cost, 0.0, False, v, first, after, second, later)
                later = nodes[later].next
                s.counters.work += 1
        after = nodes[after].next
