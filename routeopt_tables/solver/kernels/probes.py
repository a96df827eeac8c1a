"""Look near a visit for a tail exchange or a reversal that shortens the plan, or nearly does."""

from math import inf

from numba import int64

from .chance import uniform
from .jit import inlined, kernel
from .routes import leg
from .splices import exchange_tails, is_free, reverse
from .state import Search

_PROBE_RANKS = 24
_PROBE_SLACK = 6.0  # in temperatures, at most; the ruin that follows may win that much back
_OVERLOAD = 0.05  # the share by which a tail may overload a route, for the ruin to remove


@inlined
def _joining_cost(s: Search, v: int, source: int, target: int, minds_times: bool) -> float:
    """The cost of a new leg; if it `minds_times`, infinite where the rest would be late."""
    cost, _, travel, delay = leg(s, v, source, target)
    node = s.now.nodes[source]
    arrival = node.early + node.service + travel + delay
    if minds_times and arrival > s.now.nodes[target].late:
        return inf
    return cost + s.problem.vehicles[v].per_second * travel


@inlined
def _turned_cost(s: Search, v: int, one: int, other: int) -> float:
    """The cost of a new leg between two nodes, taken to be alike in both directions."""
    vehicle = s.problem.vehicles[v]
    if one == vehicle.end or other == vehicle.start:
        one, other = other, one
    cost, _, travel, _ = leg(s, v, one, other)
    return cost + vehicle.per_second * travel


@inlined
def _present_cost(s: Search, v: int, source: int) -> float:
    node = s.now.nodes[source]
    return node.cost + s.problem.vehicles[v].per_second * node.travel


@kernel
def _tail_demand(s: Search, v: int, after: int) -> int:
    demand, node = 0, s.now.nodes[after].next
    while node != s.problem.vehicles[v].end:
        demand, node = demand + s.problem.demands[node, 0], s.now.nodes[node].next
        s.control.work += 1
    return demand


@kernel
def _tails_fit(s: Search, v: int, after: int, other: int, other_after: int) -> bool:
    moved, cargo = _tail_demand(s, other, other_after) - _tail_demand(s, v, after), s.now.cargo
    room, other_room = s.problem.capacities[v, 0], s.problem.capacities[other, 0]
    is_within = abs(cargo[v, 0].net + moved) <= (1 + _OVERLOAD) * room
    return is_within and abs(cargo[other, 0].net - moved) <= (1 + _OVERLOAD) * other_room


@kernel
def _reversible_part(s: Search, v: int, one: int, other: int, minds_times: bool) -> tuple[int, int]:
    """Of two nodes on a route, the earlier and the later; -1 for a lateness that it minds."""
    nodes, end, node = s.now.nodes, s.problem.vehicles[v].end, one
    while node != other and node != end:
        node = nodes[node].next
    after, last = (one, other) if node == other else (other, one)
    time, node = nodes[after].early + nodes[after].service, last
    while minds_times and node != after:
        time = max(time, nodes[node].earliest)
        if time > nodes[node].latest:
            return -1, -1
        node = nodes[node].previous
        time += nodes[node].lag
    s.control.work += s.now.routes[v].size
    return after, last


@kernel
def splice_near(s: Search, seed: int, temperature: float, minds_times: bool) -> bool:
    """Make the best splice that puts the seed beside a neighbour, if one is promising."""
    p, nodes = s.problem, s.now.nodes
    v = nodes[seed].route
    if not is_free(s, v):
        return False
    is_seed_first = uniform(s) < 0.5
    after = seed if is_seed_first else int64(nodes[seed].previous)
    following = nodes[after].next
    least, best = _PROBE_SLACK * temperature * uniform(s), -1
    for rank in range(1, min(_PROBE_RANKS, p.neighbours.shape[1])):
        neighbour = int64(p.neighbours[seed, rank])
        other = nodes[neighbour].route
        if other < 0 or not is_free(s, other):
            continue
        cut = neighbour if is_seed_first == (other == v) else int64(nodes[neighbour].previous)
        beyond = nodes[cut].next
        rise = -_present_cost(s, v, after) - _present_cost(s, other, cut)
        if other != v:
            rise += _joining_cost(s, v, after, beyond, minds_times) + _joining_cost(
                s, other, cut, following, minds_times
            )
            if rise < least and _tails_fit(s, v, after, other, cut):
                least, best = rise, cut
        elif cut != following and after != beyond:
            rise += _turned_cost(s, v, after, cut) + _turned_cost(s, v, following, beyond)
            if rise < least and _reversible_part(s, v, after, cut, minds_times)[0] >= 0:
                least, best = rise, cut
    s.control.work += 4 * _PROBE_RANKS
    if best < 0:
        return False
    if nodes[best].route == v:
        first, last = _reversible_part(s, v, after, best, False)
        reverse(s, v, first, last)
    else:
        exchange_tails(s, v, after, nodes[best].route, best)
    return True
