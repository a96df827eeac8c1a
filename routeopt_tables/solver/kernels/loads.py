"""Load rules and load costs."""

from math import inf

from .jit import inlined, kernel
from .problem import Problem
from .routes import excess
from .state import Search


@inlined
def _start_load(p: Problem, v: int, load_type: int, low: int, net: int, preload: int) -> int:
    """The least load that keeps every level at or above zero and meets the minima."""
    limit = p.load_limits[v, load_type]
    return max(max(-low, preload), max(limit.min_start, limit.min_end - net))


@inlined
def _judge(p: Problem, v: int, kind: int, start: int, high: int, net: int) -> tuple[float, float]:
    """The violation, and the cost of the peak load."""
    limit = p.load_limits[v, kind]
    violation = 0.0
    for over, size in (
        (start + high - p.capacities[v, kind], start + high),
        (start - limit.max_start, start),
        (start + net - limit.max_end, start + net),
    ):
        if over > 0:
            violation += over / size
    return violation, limit.soft_rate * max(0, start + high - limit.soft_max)


@kernel
def _carrying_cost(p: Problem, v: int, kind: int, load: int, meters: float, travel: int) -> float:
    limit = p.load_limits[v, kind]
    under = min(load, limit.meter_threshold)
    cost = meters * (under * limit.meter_rate_below + (load - under) * limit.meter_rate_above)
    under = min(load, limit.second_threshold)
    rate = under * limit.second_rate_below + (load - under) * limit.second_rate_above
    return cost + travel * rate


@kernel
def price_loads(s: Search, v: int) -> tuple[float, float]:
    """The violation and the cost of a route's loads."""
    p, nodes = s.problem, s.now.nodes
    vehicle = p.vehicles[v]
    violation, cost = 0.0, 0.0
    for kind in range(p.demands.shape[1]):
        cargo = s.now.cargo[v, kind]
        if not p.features.has_levels:
            if abs(cargo.net) > p.capacities[v, kind]:
                violation += max(1e-9, excess(abs(cargo.net), p.capacities[v, kind]))
            continue
        level, low, high, node = 0, 0, 0, vehicle.start
        while node != vehicle.end:
            level += p.demands[node, kind]
            low, high, node = min(low, level), max(high, level), nodes[node].next
        load = _start_load(p, v, kind, low, cargo.net, cargo.preload)
        broken, peak_cost = _judge(p, v, kind, load, high, cargo.net)
        violation += broken
        cost += peak_cost
        node = vehicle.start
        while vehicle.has_load_costs and node != vehicle.end:
            load += p.demands[node, kind]
            cost += _carrying_cost(p, v, kind, load, nodes[node].meters, nodes[node].travel)
            node = nodes[node].next
    return violation, cost


@inlined
def _present_start_load(s: Search, v: int, kind: int) -> int:
    cargo, whole = s.now.cargo[v, kind], s.now.levels[s.problem.vehicles[v].start, kind]
    return _start_load(s.problem, v, kind, whole.tail_low, cargo.net, cargo.preload)


@kernel
def summarise_loads(s: Search, v: int) -> None:
    p, nodes, levels = s.problem, s.now.nodes, s.now.levels
    vehicle, count = p.vehicles[v], s.now.routes[v].size + 2
    for kind in range(p.demands.shape[1]):
        level, low, high, node = 0, 0, 0, vehicle.start
        for _ in range(count):
            level += p.demands[node, kind]
            low, high, here = min(low, level), max(high, level), levels[node, kind]
            here.level, here.head_low, here.head_high = level, low, high
            node = nodes[node].next
        low, high, node = level, level, vehicle.end
        for _ in range(count):
            here = levels[node, kind]
            low, high = min(low, here.level), max(high, here.level)
            here.tail_low, here.tail_high = low, high
            node = nodes[node].previous
        if vehicle.has_load_costs:
            # `haul` is what one more unit would cost from the start to each node.
            start, haul, node = _present_start_load(s, v, kind), 0.0, vehicle.start
            for _ in range(count):
                here, meters, travel = levels[node, kind], nodes[node].meters, nodes[node].travel
                here.haul = haul
                haul += _carrying_cost(p, v, kind, start + here.level + 1, meters, travel)
                haul -= _carrying_cost(p, v, kind, start + here.level, meters, travel)
                node = nodes[node].next


@inlined
def has_room(s: Search, v: int, first: int, second: int) -> bool:
    """False if these visits overload the route wherever they go. `second` may be -1."""
    p = s.problem
    for kind in range(p.demands.shape[1]):
        net = s.now.cargo[v, kind].net + p.demands[first, kind]
        if second >= 0:
            if p.demands[first, kind] > p.capacities[v, kind]:
                return False
            net += p.demands[second, kind]
        if abs(net) > p.capacities[v, kind]:
            return False
    return True


@inlined
def can_carry_past(s: Search, v: int, pickup: int, after: int, node: int) -> bool:
    """False if what is picked up behind `after` cannot still be aboard when `node` is left."""
    p, levels = s.problem, s.now.levels
    for kind in range(p.demands.shape[1]):
        start = max(-levels[after, kind].head_low, s.now.cargo[v, kind].preload)
        if start + levels[node, kind].level + p.demands[pickup, kind] > p.capacities[v, kind]:
            return False
    return True


@kernel
def added_load_cost(
    s: Search, v: int, first: int, after_first: int, second: int, after_second: int
) -> float:
    """The rise in the cost of peak loads with these visits; infinite if a load rule breaks."""
    p, nodes, levels = s.problem, s.now.nodes, s.now.levels
    rise = 0.0
    for kind in range(p.demands.shape[1]):
        cargo, before, node = s.now.cargo[v, kind], levels[after_first, kind], after_first
        shift = p.demands[first, kind]
        low = min(before.head_low, before.level + shift)
        high = max(before.head_high, before.level + shift)
        if second >= 0:
            while after_second != first and node != after_second:
                node = nodes[node].next
                level = levels[node, kind].level + shift
                low, high = min(low, level), max(high, level)
            shift += p.demands[second, kind]
        low = min(low, levels[node, kind].tail_low + shift)
        high = max(high, levels[node, kind].tail_high + shift)
        net = cargo.net + shift
        start = _start_load(p, v, kind, low, net, cargo.preload + p.preloads[first, kind])
        violation, cost = _judge(p, v, kind, start, high, net)
        if violation > 0:
            return inf
        if p.load_limits[v, kind].soft_rate > 0:
            peak = levels[p.vehicles[v].start, kind].tail_high
            is_used = s.now.routes[v].size > 0 or p.vehicles[v].is_always_used
            present = _judge(p, v, kind, _present_start_load(s, v, kind), peak, cargo.net)[1]
            rise += cost - present * is_used
    return rise


@kernel
def added_carrying_cost(
    s: Search, v: int, visit: int, after: int, meters: float, travel: int
) -> float:
    """Roughly what a visit with this detour adds to the costs per unit and kilometre or hour."""
    p, levels = s.problem, s.now.levels
    rise = 0.0
    for kind in range(p.demands.shape[1]):
        demand, here = p.demands[visit, kind], levels[after, kind]
        load = _present_start_load(s, v, kind) + here.level + abs(demand) // 2
        rise += _carrying_cost(p, v, kind, load, meters, travel)
        # A pair's two visits add up to the haul between them.
        rise -= demand * here.haul
        if demand > 0 and not p.visits[visit].is_paired:
            rise += demand * levels[p.vehicles[v].end, kind].haul
    return rise
