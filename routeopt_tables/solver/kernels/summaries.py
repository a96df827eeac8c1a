"""What each node knows of its route, so that an insertion is screened in constant time."""

from numba import int64

from .jit import inlined, kernel
from .problem import NEVER
from .routes import open_from, open_until
from .spans import HARD, window_span
from .state import Search


@inlined
def bound_times(s: Search, v: int) -> int:
    """Set `early` and `late` along a route, breaks aside. Returns by how much it runs late."""
    p, nodes = s.problem, s.now.nodes
    time, overrun, index = 0, 0, p.vehicles[v].start
    for _ in range(s.now.routes[v].size + 2):
        node = nodes[index]
        time = open_from(p, index, max(time, node.earliest))
        if time > node.latest:
            overrun, time = overrun + time - node.latest, node.latest
        node.early = time
        time, index = time + node.lag, node.next
    time, index = NEVER, p.vehicles[v].end
    for _ in range(s.now.routes[v].size + 2):
        node = nodes[index]
        time = open_until(p, index, min(max(time - node.lag, -NEVER), node.latest))
        node.late, index = time, node.previous
    return overrun


@inlined
def bound_times_around(s: Search, v: int, visit: int) -> None:
    """Correct `early` from a new visit on, and `late` up to it, for as far as they change."""
    p, nodes, steps = s.problem, s.now.nodes, 0
    before, index = nodes[nodes[visit].previous], int64(visit)
    time = before.early + before.lag
    while True:
        node = nodes[index]
        time = min(open_from(p, index, max(time, node.earliest)), node.latest)
        is_settled = time == node.early and index != visit
        node.early, steps = time, steps + 1
        if is_settled or index == p.vehicles[v].end:
            break
        time, index = time + node.lag, int64(node.next)
    time, index = int64(nodes[nodes[visit].next].late), int64(visit)
    while True:
        node = nodes[index]
        time = open_until(p, index, min(max(time - node.lag, -NEVER), node.latest))
        is_settled = time == node.late and index != visit
        node.late, steps = time, steps + 1
        if is_settled or index == p.vehicles[v].start:
            break
        index = int64(node.previous)
    s.control.work += steps // 2


@inlined
def _set_own_span(s: Search, index: int, offset: int, is_timed: bool) -> None:
    node, guide = s.now.nodes[index], s.now.guides[index]
    guide.offset = offset
    if not s.problem.features.has_fine_windows:
        guide.opens, guide.closes = node.earliest - offset, node.latest - offset
        return
    own = window_span(s, index, guide.time if is_timed else node.early, offset)
    guide.opens = int(own.opens)
    guide.closes = int(own.closes)
    guide.pull = own.pull
    guide.push = own.push
    if is_timed:
        guide.opens = min(guide.opens, guide.time - offset)
        guide.closes = max(guide.closes, guide.time - offset)


@kernel
def summarise_guides(s: Search, v: int, is_timed: bool) -> None:
    """Fill a route's guides. If it `is_timed`, they widen to its times and count its breaks."""
    p, nodes, guides, route = s.problem, s.now.nodes, s.now.guides, s.now.routes[v]
    vehicle, has_rates = p.vehicles[v], p.features.has_fine_windows
    offset, opens, closes, pull, index = 0, -2 * NEVER, NEVER, 0.0, vehicle.start
    rest, end_rest = vehicle.first_break if is_timed else vehicle.end_break, vehicle.end_break
    for _ in range(route.size + 2):
        node, guide = nodes[index], guides[index]
        while rest < end_rest and s.now.rests[rest].start < guide.time:
            offset += s.now.rests[rest].length * (index != vehicle.start)
            rest += 1
        _set_own_span(s, index, offset, is_timed)
        if has_rates:
            # Nodes that give way at the same moment add their rates.
            pull = guide.pull * (guide.opens >= opens) + pull * (guide.opens <= opens)
            guide.head_pull = min(pull, HARD)
        opens, closes = max(opens, guide.opens), min(closes, guide.closes)
        guide.head_opens, guide.head_closes = opens, closes
        offset, index = min(offset + node.lag, NEVER), node.next
    route.wait = max(0, opens - closes)
    opens, closes, push, index = -2 * NEVER, NEVER, 0.0, vehicle.end
    for _ in range(route.size + 2):
        guide = guides[index]
        if has_rates:
            push = guide.push * (guide.closes <= closes) + push * (guide.closes >= closes)
            guide.tail_push = min(push, HARD)
        opens, closes = max(opens, guide.opens), min(closes, guide.closes)
        guide.tail_opens, guide.tail_closes = opens, closes
        index = nodes[index].previous
    s.control.work += route.size + route.size // 2


@kernel
def measure_global_span(s: Search) -> None:
    """The shortest global duration that the routes reach by sliding, at no cost, in time."""
    control = s.control
    longest, latest_start, earliest_end = 0, NEVER, 0
    for v in range(len(s.now.routes)):
        route = s.now.routes[v]
        if route.size or (s.problem.vehicles[v].is_always_used and not route.is_stranded):
            longest = max(longest, route.duration)
            latest_start = min(latest_start, route.latest_start)
            earliest_end = max(earliest_end, route.earliest_end)
    control.longest = longest
    control.latest_start = latest_start
    control.earliest_end = earliest_end
    control.span = max(longest, earliest_end - latest_start)
    control.work += len(s.now.routes) // 2
