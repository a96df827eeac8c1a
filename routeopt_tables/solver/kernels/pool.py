"""The shipments that a move takes off their routes, or fetches from among the unserved."""

from .chance import below, uniform
from .jit import inlined, kernel
from .routes import is_served, leg, touch, unlink
from .state import Search


@inlined
def is_movable(s: Search, index: int) -> bool:
    mark = s.per_shipment[index]
    return mark.is_owned and not mark.is_pooled


@kernel
def add_to_pool(s: Search, index: int) -> None:
    """Take a shipment off its route, but for its locked visits, which leaves the route stale."""
    if not is_movable(s, index):
        return
    p, pooled = s.problem, s.pool[s.control.pool_count]
    pooled.shipment, pooled.was_served = index, is_served(s, index)
    s.control.pool_count += 1
    s.control.work += 10
    s.per_shipment[index].is_pooled = True
    for visit in range(p.shipments[index].first_pickup, p.shipments[index].end_visit):
        if s.now.nodes[visit].route >= 0 and not p.visits[visit].is_locked:
            touch(s, s.now.nodes[visit].route)
            unlink(s, visit)


@kernel
def pool_end(s: Search, v: int, count: int, is_tail: bool) -> None:
    """Pool up to so many visits at one end of a route."""
    p, nodes, count = s.problem, s.now.nodes, min(count, s.now.routes[v].size)
    node = p.vehicles[v].end if is_tail else p.vehicles[v].start
    for slot in range(count):
        node = nodes[node].previous if is_tail else nodes[node].next
        s.picked[slot] = node
    for slot in range(count):
        add_to_pool(s, p.visits[s.picked[slot]].shipment)


@inlined
def pool_route(s: Search, v: int) -> None:
    pool_end(s, v, s.now.routes[v].size, False)


@kernel
def pool_late(s: Search, v: int, most: int) -> None:
    """Pool the first few visits of a stale route that would start after their windows."""
    p, nodes = s.problem, s.now.nodes
    node = p.vehicles[v].start
    time = nodes[node].earliest
    while most and nodes[node].next != p.vehicles[v].end:
        following = nodes[node].next
        arrival = max(time + nodes[node].lag, nodes[following].earliest)
        if arrival <= nodes[following].latest:
            node, time = following, arrival
            continue
        add_to_pool(s, p.visits[following].shipment)
        most -= 1
        # Its pickup may have gone with it, and with that the place that the walk had reached.
        if nodes[node].route < 0:
            node = p.vehicles[v].start
            time = nodes[node].earliest
    s.control.work += s.now.routes[v].size // 2


@kernel
def pool_nearest(s: Search, seed: int, count: int) -> None:
    for rank in range(min(count, s.problem.neighbours.shape[1])):
        add_to_pool(s, s.problem.visits[s.problem.neighbours[seed, rank]].shipment)


@kernel
def pool_escorts(s: Search, most: int) -> None:
    """Add, for the last pooled shipment, shipments of the types that it needs, and so on."""
    p, slot = s.problem, s.control.pool_count - 1
    end = slot + 1 + most
    while slot < s.control.pool_count < end:
        kind = p.shipments[s.pool[slot].shipment].type
        for index in range(p.need_starts[kind], p.need_starts[kind + 1] if kind >= 0 else 0):
            rule, escort, count = p.needs[index].rule, -1, len(p.shipments)
            offset, prefers_unserved = below(s, count), uniform(s) < 0.7
            for step in range(count):
                other = (offset + step) % count
                other_kind = p.shipments[other].type
                if other_kind >= 0 and p.escorts[rule, other_kind] and is_movable(s, other):
                    escort = other
                    if not (prefers_unserved and is_served(s, other)):
                        break
            s.control.work += count // 4
            if escort >= 0:
                add_to_pool(s, escort)
        slot += 1


@kernel
def sort_pool(s: Search, first: int, ordering: int, urgency: float) -> None:
    """Sort from `first` on by one of the problem's orderings, or at random if it is negative.

    Keys lie in [0, 1). `urgency` brings forward what must be served, and most what is waiting.
    """
    p, pool, count = s.problem, s.pool, s.control.pool_count
    for slot in range(first, count):
        pooled = pool[slot]
        pooled.key = uniform(s) if ordering < 0 else p.orderings[ordering, pooled.shipment]
        if p.shipments[pooled.shipment].is_mandatory or s.per_shipment[pooled.shipment].weight:
            pooled.key -= urgency * (2 - pooled.was_served)
    # Shell sort, with the spare slot behind the pool to hold what is being moved.
    stride = 1
    while stride < (count - first) // 9:
        stride = 3 * stride + 1
    while stride:
        for slot in range(first + stride, count):
            pool[count], hole = pool[slot], slot
            while hole - stride >= first and pool[hole - stride].key > pool[count].key:
                pool[hole] = pool[hole - stride]
                hole -= stride
            pool[hole] = pool[count]
        stride //= 3


@kernel
def chain_pool(s: Search, v: int) -> int:
    """Order the pool as a walk from the vehicle's last stop, always to the nearest next one.

    Returns how many shipments it reaches. Where most legs are closed, no other order finds a tour.
    """
    p, pool, count = s.problem, s.pool, s.control.pool_count
    here = s.now.nodes[p.vehicles[v].end].previous
    s.control.work += count * count // 2
    for slot in range(count):
        nearest, least = -1, float(p.features.horizon)
        for other in range(slot, count):
            travel = leg(s, v, here, p.shipments[pool[other].shipment].first_pickup)[2]
            if travel * (1 + uniform(s)) < least:
                nearest, least = other, float(travel)
        if nearest < 0:
            return slot
        pool[count] = pool[slot]
        pool[slot] = pool[nearest]
        pool[nearest] = pool[count]
        here = p.shipments[pool[slot].shipment].end_visit - 1
    return count
