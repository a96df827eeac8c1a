"""Hard time windows, and the earliest and latest start of each node that follow from them.

These bounds ignore breaks. Soft windows are priced in `timing/`.
"""

from numba import int64

from ..data.problem import NEVER, Problem
from ..data.search import Search
from ..runtime.jit import inlined, kernel


@inlined
def open_from(p: Problem, node: int, time: int) -> int:
    """The first time from `time` on that is in no gap between the node's windows."""
    if p.features.has_gaps:
        for index in range(p.visits[node].first_gap, p.visits[node].end_gap):
            if p.gaps[index].closes < time < p.gaps[index].opens:
                return p.gaps[index].opens
    return time


@inlined
def open_until(p: Problem, node: int, time: int) -> int:
    """The last time up to `time` that is in no gap between the node's windows."""
    if p.features.has_gaps:
        for index in range(p.visits[node].first_gap, p.visits[node].end_gap):
            if p.gaps[index].closes < time < p.gaps[index].opens:
                return p.gaps[index].closes
    return time


@kernel
def window_around(p: Problem, node: int, time: int) -> tuple[int, int]:
    """The node's first window that has not closed at `time`, or else its last."""
    visit = p.visits[node]
    opens = visit.earliest
    for index in range(visit.first_gap, visit.end_gap):
        if time <= p.gaps[index].closes:
            return opens, p.gaps[index].closes
        opens = p.gaps[index].opens
    return opens, visit.latest


@inlined
def overlaps_shift(p: Problem, v: int, node: int) -> bool:
    """Whether a visit could lie between the vehicle's start and end if travel took no time."""
    visit = p.visits[node]
    start = max(visit.earliest, p.visits[p.vehicles[v].start].earliest)
    return start <= visit.latest and start + visit.duration <= p.visits[p.vehicles[v].end].latest


@kernel
def measure_time_warp(s: Search, v: int) -> int:
    """The seconds that a route would have to travel back in time to keep its windows."""
    p = s.problem
    time = 0
    time_warp = 0
    index = p.vehicles[v].start
    for _ in range(s.current.routes[v].size + 2):
        node = s.current.nodes[index]
        time = open_from(p, index, max(time, node.earliest))
        time_warp += max(0, time - node.latest)
        time = min(time, node.latest) + node.lag
        index = node.next
    return time_warp


@inlined
def time_warp_violation(p: Problem, time_warp: int) -> float:
    return time_warp / (p.features.horizon + 1.0)


@inlined
def update_time_bounds(s: Search, v: int) -> int:
    """Set `early` and `late` along a route. Returns its time warp."""
    p = s.problem
    nodes = s.current.nodes
    time = 0
    time_warp = 0
    index = p.vehicles[v].start
    for _ in range(s.current.routes[v].size + 2):
        node = nodes[index]
        time = open_from(p, index, max(time, node.earliest))
        if time > node.latest:
            time_warp += time - node.latest
            time = node.latest
        node.early = time
        time += node.lag
        index = node.next
    time = NEVER
    index = p.vehicles[v].end
    for _ in range(s.current.routes[v].size + 2):
        node = nodes[index]
        time = open_until(p, index, min(max(time - node.lag, -NEVER), node.latest))
        node.late = time
        index = node.previous
    return time_warp


@inlined
def update_time_bounds_around(s: Search, v: int, visit: int) -> None:
    """Correct `early` from a new visit on, and `late` up to it, for as far as they change."""
    p = s.problem
    nodes = s.current.nodes
    before = nodes[nodes[visit].previous]
    steps = 0
    time = before.early + before.lag
    index = int64(visit)
    while True:
        node = nodes[index]
        time = min(open_from(p, index, max(time, node.earliest)), node.latest)
        is_unchanged = time == node.early and index != visit
        node.early = time
        steps += 1
        if is_unchanged or index == p.vehicles[v].end:
            break
        time += node.lag
        index = int64(node.next)
    time = int64(nodes[nodes[visit].next].late)
    index = int64(visit)
    while True:
        node = nodes[index]
        time = open_until(p, index, min(max(time - node.lag, -NEVER), node.latest))
        is_unchanged = time == node.late and index != visit
        node.late = time
        steps += 1
        if is_unchanged or index == p.vehicles[v].start:
            break
        index = int64(node.previous)
    s.counters.work += steps // 2
