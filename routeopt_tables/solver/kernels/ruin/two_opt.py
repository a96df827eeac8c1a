"""Look near a visit for a 2-opt or 2-opt* move that shortens the plan, or nearly does."""

from math import inf

from numba import int64

from ..constraints.pins import is_free
from ..data.random_numbers import uniform
from ..data.search import Search
from ..routes.legs import leg
from ..runtime.jit import inlined, kernel
from .exchanges import exchange_tails, reverse


@inlined
def _joining_cost(s: Search, v: int, source: int, target: int, checks_times: bool) -> float:
    """The cost of a new leg; infinite if it `checks_times` and the tail would be late."""
    cost, _, travel, delay = leg(s, v, source, target)
    node = s.current.nodes[source]
    arrival = node.early + node.service + travel + delay
    if checks_times and arrival > s.current.nodes[target].late:
        return inf
    return cost + s.problem.vehicles[v].per_second * travel


@inlined
def _symmetric_cost(s: Search, v: int, one: int, other: int) -> float:
    """The cost of a new leg between two nodes, taken to be alike in both directions."""
    vehicle = s.problem.vehicles[v]
    if one == vehicle.end or other == vehicle.start:
        one, other = other, one
    cost, _, travel, _ = leg(s, v, one, other)
    return cost + vehicle.per_second * travel


@inlined
def _present_cost(s: Search, v: int, source: int) -> float:
    node = s.current.nodes[source]
    return node.cost + s.problem.vehicles[v].per_second * node.travel


@kernel
def _tail_demand(s: Search, v: int, after: int) -> int:
    demand = 0
    node = s.current.nodes[after].next
    while node != s.problem.vehicles[v].end:
        demand = demand + s.problem.demands[node, 0]
        node = s.current.nodes[node].next
        s.counters.work += 1
    return demand


@kernel
def _tails_fit(s: Search, v: int, after: int, other: int, other_after: int) -> bool:
    moved = _tail_demand(s, other, other_after) - _tail_demand(s, v, after)
    cargo = s.current.cargo
    room = s.problem.capacities[v, 0]
    other_room = s.problem.capacities[other, 0]
    is_within = abs(cargo[v, 0].net + moved) <= (1 + s.params.moves.two_opt_overload) * room
    return (
        is_within
        and abs(cargo[other, 0].net - moved) <= (1 + s.params.moves.two_opt_overload) * other_room
    )


@kernel
def _reversible_part(
    s: Search, v: int, one: int, other: int, checks_times: bool
) -> tuple[int, int]:
    """Of two nodes on a route, the earlier and the later; -1 if reversing them would be late."""
    nodes = s.current.nodes
    end = s.problem.vehicles[v].end
    node = one
    while node != other and node != end:
        node = nodes[node].next
    after, last = (one, other) if node == other else (other, one)
    time = nodes[after].early + nodes[after].service
    node = last
    while checks_times and node != after:
        time = max(time, nodes[node].earliest)
        if time > nodes[node].latest:
            return -1, -1
        node = nodes[node].previous
        time += nodes[node].lag
    s.counters.work += s.current.routes[v].size
    return after, last


@kernel
def two_opt_near(s: Search, seed: int, temperature: float, checks_times: bool) -> bool:
    """Make the best 2-opt or 2-opt* move that puts the seed beside a neighbour, if any."""
    p = s.problem
    nodes = s.current.nodes
    v = nodes[seed].route
    if not is_free(s, v):
        return False
    is_seed_first = uniform(s) < 0.5
    after = seed if is_seed_first else int64(nodes[seed].previous)
    following = nodes[after].next
    least = s.params.moves.two_opt_slack * temperature * uniform(s)
    best = -1
    for rank in range(1, min(s.params.moves.two_opt_neighbours, p.neighbours.shape[1])):
        neighbour = int64(p.neighbours[seed, rank])
        other = nodes[neighbour].route
        if other < 0 or not is_free(s, other):
            continue
        cut = neighbour if is_seed_first == (other == v) else int64(nodes[neighbour].previous)
        beyond = nodes[cut].next
        rise = -_present_cost(s, v, after) - _present_cost(s, other, cut)
        if other != v:
            rise += _joining_cost(s, v, after, beyond, checks_times) + _joining_cost(
                s, other, cut, following, checks_times
            )
            if rise < least and _tails_fit(s, v, after, other, cut):
                least = rise
                best = cut
        elif cut != following and after != beyond:
            rise += _symmetric_cost(s, v, after, cut) + _symmetric_cost(s, v, following, beyond)
            if rise < least and _reversible_part(s, v, after, cut, checks_times)[0] >= 0:
                least = rise
                best = cut
    s.counters.work += 4 * s.params.moves.two_opt_neighbours
    if best < 0:
        return False
    if nodes[best].route == v:
        first, last = _reversible_part(s, v, after, best, False)
        reverse(s, v, first, last)
    else:
        exchange_tails(s, v, after, nodes[best].route, best)
    return True
