"""Load limits, start and end load intervals, and load costs.

A route's start load is the least that keeps its load at or above zero and meets the minima.
"""

from math import inf

from ..data.problem import Problem
from ..data.search import Search
from ..runtime.jit import inlined, kernel
from .limits import excess


@inlined
def _start_load(p: Problem, v: int, load_type: int, low: int, net: int, preload: int) -> int:
    """`low` is the route's lowest level, and `net` its last."""
    limit = p.load_limits[v, load_type]
    return max(max(-low, preload), max(limit.min_start, limit.min_end - net))


@inlined
def _present_start_load(s: Search, v: int, load_type: int) -> int:
    cargo = s.current.cargo[v, load_type]
    low = s.current.levels[s.problem.vehicles[v].start, load_type].tail_low
    return _start_load(s.problem, v, load_type, low, cargo.net, cargo.preload)


@inlined
def _share_over(load: int, limit: int) -> float:
    return (load - limit) / load if load > limit else 0.0


@inlined
def _violation(
    p: Problem, v: int, load_type: int, start: int, high: int, net: int, needed_start: int
) -> float:
    """The intervals are held against `needed_start`, which may leave the minima out."""
    limit = p.load_limits[v, load_type]
    violation = _share_over(start + high, p.capacities[v, load_type])
    violation += _share_over(needed_start, limit.max_start)
    return violation + _share_over(needed_start + net, limit.max_end)


@inlined
def _peak_cost(p: Problem, v: int, load_type: int, peak: int) -> float:
    limit = p.load_limits[v, load_type]
    return limit.soft_rate * max(0, peak - limit.soft_max)


@kernel
def _carrying_cost(
    p: Problem, v: int, load_type: int, load: int, meters: float, travel: int
) -> float:
    limit = p.load_limits[v, load_type]
    under = min(load, limit.meter_threshold)
    cost = meters * (under * limit.meter_rate_below + (load - under) * limit.meter_rate_above)
    under = min(load, limit.second_threshold)
    rate = under * limit.second_rate_below + (load - under) * limit.second_rate_above
    return cost + travel * rate


@kernel
def evaluate_loads(s: Search, v: int) -> tuple[float, float]:
    """The violation and the cost of a route's loads."""
    p = s.problem
    nodes = s.current.nodes
    vehicle = p.vehicles[v]
    violation = 0.0
    cost = 0.0
    for load_type in range(p.demands.shape[1]):
        cargo = s.current.cargo[v, load_type]
        if not p.features.has_levels:
            if abs(cargo.net) > p.capacities[v, load_type]:
                violation += max(1e-9, excess(abs(cargo.net), p.capacities[v, load_type]))
            continue
        level = low = high = 0
        node = vehicle.start
        while node != vehicle.end:
            level += p.demands[node, load_type]
            low, high = min(low, level), max(high, level)
            node = nodes[node].next
        load = _start_load(p, v, load_type, low, cargo.net, cargo.preload)
        is_priced = s.round.prices_shortfall and s.current.routes[v].size > 0
        needed = max(-low, cargo.preload) if is_priced else load
        violation += _violation(p, v, load_type, load, high, cargo.net, needed)
        cost += _peak_cost(p, v, load_type, load + high)
        if vehicle.has_load_costs:
            node = vehicle.start
            while node != vehicle.end:
                load += p.demands[node, load_type]
                cost += _carrying_cost(
                    p, v, load_type, load, nodes[node].meters, nodes[node].travel
                )
                node = nodes[node].next
    return violation, cost


@inlined
def _update_unit_costs(s: Search, v: int, load_type: int) -> None:
    p = s.problem
    start = _present_start_load(s, v, load_type)
    unit_cost = 0.0
    index = p.vehicles[v].start
    for _ in range(s.current.routes[v].size + 2):
        node = s.current.nodes[index]
        here = s.current.levels[index, load_type]
        here.unit_cost = unit_cost
        load = start + here.level
        unit_cost += _carrying_cost(p, v, load_type, load + 1, node.meters, node.travel)
        unit_cost -= _carrying_cost(p, v, load_type, load, node.meters, node.travel)
        index = node.next


@kernel
def update_levels(s: Search, v: int) -> None:
    p = s.problem
    nodes = s.current.nodes
    levels = s.current.levels
    vehicle = p.vehicles[v]
    count = s.current.routes[v].size + 2
    for load_type in range(p.demands.shape[1]):
        level = low = high = 0
        node = vehicle.start
        for _ in range(count):
            level += p.demands[node, load_type]
            low, high = min(low, level), max(high, level)
            here = levels[node, load_type]
            here.level = level
            here.head_low, here.head_high = low, high
            node = nodes[node].next
        low = high = level
        node = vehicle.end
        for _ in range(count):
            here = levels[node, load_type]
            low, high = min(low, here.level), max(high, here.level)
            here.tail_low, here.tail_high = low, high
            node = nodes[node].previous
        if vehicle.has_load_costs:
            _update_unit_costs(s, v, load_type)


@inlined
def could_hold(p: Problem, v: int, visit: int) -> bool:
    """Whether the visit's demands fit the empty vehicle."""
    fits = True
    for load_type in range(p.demands.shape[1]):
        fits &= abs(p.demands[visit, load_type]) <= p.capacities[v, load_type]
    return fits


@inlined
def has_room(s: Search, v: int, first: int, second: int) -> bool:
    """False if these visits overload the route wherever they go. `second` may be -1."""
    p = s.problem
    for load_type in range(p.demands.shape[1]):
        capacity = p.capacities[v, load_type]
        net = s.current.cargo[v, load_type].net + p.demands[first, load_type]
        if second >= 0:
            if p.demands[first, load_type] > capacity:
                return False
            net += p.demands[second, load_type]
        if abs(net) > capacity:
            return False
    return True


@inlined
def can_carry_past(s: Search, v: int, pickup: int, after: int, node: int) -> bool:
    """False if what is picked up behind `after` cannot still be aboard when `node` is left."""
    p = s.problem
    levels = s.current.levels
    for load_type in range(p.demands.shape[1]):
        start = max(-levels[after, load_type].head_low, s.current.cargo[v, load_type].preload)
        load = start + levels[node, load_type].level + p.demands[pickup, load_type]
        if load > p.capacities[v, load_type]:
            return False
    return True


@inlined
def added_peak_cost(
    s: Search, v: int, first: int, after_first: int, second: int, after_second: int
) -> float:
    """The rise in the cost of soft load limits with these visits; infinite if a hard one breaks."""
    p = s.problem
    levels = s.current.levels
    rise = 0.0
    for load_type in range(p.demands.shape[1]):
        cargo = s.current.cargo[v, load_type]
        before = levels[after_first, load_type]
        shift = p.demands[first, load_type]
        low = min(before.head_low, before.level + shift)
        high = max(before.head_high, before.level + shift)
        node = after_first
        if second >= 0:
            while after_second != first and node != after_second:
                node = s.current.nodes[node].next
                level = levels[node, load_type].level + shift
                low, high = min(low, level), max(high, level)
            shift += p.demands[second, load_type]
        low = min(low, levels[node, load_type].tail_low + shift)
        high = max(high, levels[node, load_type].tail_high + shift)
        net = cargo.net + shift
        preload = cargo.preload + p.preloads[first, load_type]
        start = _start_load(p, v, load_type, low, net, preload)
        needed = max(-low, preload) if s.round.prices_shortfall else start
        if _violation(p, v, load_type, start, high, net, needed) > 0:
            return inf
        if p.load_limits[v, load_type].soft_rate > 0:
            cost = _peak_cost(p, v, load_type, start + high)
            if s.current.routes[v].size > 0 or p.vehicles[v].is_always_used:
                peak = _present_start_load(s, v, load_type)
                peak += levels[p.vehicles[v].start, load_type].tail_high
                cost -= _peak_cost(p, v, load_type, peak)
            rise += cost
    return rise


@kernel
def added_carrying_cost(
    s: Search, v: int, visit: int, after: int, meters: float, travel: int
) -> float:
    """Roughly what a visit with this detour adds to the costs per unit and kilometre or hour."""
    p = s.problem
    levels = s.current.levels
    rise = 0.0
    for load_type in range(p.demands.shape[1]):
        demand = p.demands[visit, load_type]
        here = levels[after, load_type]
        load = _present_start_load(s, v, load_type) + here.level + abs(demand) // 2
        rise += _carrying_cost(p, v, load_type, load, meters, travel)
        # A pair's two visits add up to the cost of carrying its load from one to the other.
        rise -= demand * here.unit_cost
        if demand > 0 and not p.visits[visit].is_paired:
            rise += demand * levels[p.vehicles[v].end, load_type].unit_cost
    return rise


@inlined
def _shortfall(s: Search, v: int, first: int, second: int) -> float:
    """By how many mean demands a route, with these visits added, misses its load intervals.

    A vehicle that must start full and end empty has to deliver the difference, and the other way
    round it has to pick that up. Either visit may be -1.
    """
    p = s.problem
    shortfall = 0.0
    for load_type in range(p.demands.shape[1]):
        limit = p.load_limits[v, load_type]
        net = s.current.cargo[v, load_type].net
        for visit in (first, second):
            if visit >= 0:
                net += p.demands[visit, load_type]
        undelivered = max(0, limit.min_start + net - limit.max_end) if limit.min_start else 0
        uncollected = max(0, limit.min_end - net - limit.max_start) if limit.min_end else 0
        # It counts half a demand more, or the last few units would not be worth a move.
        if undelivered + uncollected:
            shortfall += 0.5 + (undelivered + uncollected) / limit.mean_demand
    return shortfall


@inlined
def shortfall_price(s: Search, v: int) -> float:
    return s.prices.shortfall * (1 + s.per_vehicle[v].surcharge)


@kernel
def route_shortfall(s: Search, v: int) -> float:
    """0 unless shortfalls are priced: otherwise they are violations."""
    if s.round.prices_shortfall and s.current.routes[v].size > 0:
        return _shortfall(s, v, -1, -1)
    return 0.0


@kernel
def added_shortfall_cost(s: Search, v: int, first: int, second: int) -> float:
    return shortfall_price(s, v) * (_shortfall(s, v, first, second) - s.current.routes[v].shortfall)


@kernel
def reprice_shortfalls(s: Search) -> None:
    """Bring the routes' costs and the score into line with the present price."""
    for v in range(len(s.current.routes)):
        route = s.current.routes[v]
        if route.shortfall > 0:
            rise = shortfall_price(s, v) * route.shortfall - route.shortfall_cost
            route.shortfall_cost += rise
            route.cost += rise
            s.score.cost += rise
