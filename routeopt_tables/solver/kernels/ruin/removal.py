"""The list of shipments that a move takes off their routes, or retries from among the unserved.

A removal leaves the route stale until `update_route`.
"""

from ..constraints.pins import is_movable
from ..constraints.precedence import next_in_chain
from ..constraints.shipment_types import pick_required_shipment
from ..data.random_numbers import below, uniform
from ..data.search import Search
from ..routes.edits import is_served, unlink
from ..routes.legs import leg
from ..routes.undo_log import touch
from ..runtime.jit import inlined, kernel


@kernel
def remove_shipment(s: Search, index: int) -> None:
    """List a shipment for insertion, and unlink its visits unless they are locked."""
    if not is_movable(s, index):
        return
    p = s.problem
    entry = s.removed[s.move.removed_count]
    entry.shipment = index
    entry.was_served = is_served(s, index)
    s.move.removed_count += 1
    s.counters.work += 10
    s.per_shipment[index].is_removed = True
    for visit in range(p.shipments[index].first_pickup, p.shipments[index].end_visit):
        if s.current.nodes[visit].route >= 0 and not p.visits[visit].is_locked:
            touch(s, s.current.nodes[visit].route)
            unlink(s, visit)


@kernel
def remove_end(s: Search, v: int, count: int, is_tail: bool) -> None:
    """Remove up to so many visits at one end of a route."""
    p = s.problem
    nodes = s.current.nodes
    count = min(count, s.current.routes[v].size)
    node = p.vehicles[v].end if is_tail else p.vehicles[v].start
    for slot in range(count):
        node = nodes[node].previous if is_tail else nodes[node].next
        s.node_buffer[slot] = node
    for slot in range(count):
        remove_shipment(s, p.visits[s.node_buffer[slot]].shipment)


@inlined
def remove_route(s: Search, v: int) -> None:
    remove_end(s, v, s.current.routes[v].size, False)


@kernel
def remove_late(s: Search, v: int, most: int) -> None:
    """Remove the first few visits of a stale route that would start after their windows."""
    p = s.problem
    nodes = s.current.nodes
    node = p.vehicles[v].start
    time = nodes[node].earliest
    while most and nodes[node].next != p.vehicles[v].end:
        following = nodes[node].next
        arrival = max(time + nodes[node].lag, nodes[following].earliest)
        if arrival <= nodes[following].latest:
            node = following
            time = arrival
            continue
        remove_shipment(s, p.visits[following].shipment)
        most -= 1
        # Its pickup may have gone with it, and with that the place that the walk had reached.
        if nodes[node].route < 0:
            node = p.vehicles[v].start
            time = nodes[node].earliest
    s.counters.work += s.current.routes[v].size // 2


@kernel
def remove_nearest(s: Search, seed: int, count: int) -> None:
    for rank in range(min(count, s.problem.neighbours.shape[1])):
        remove_shipment(s, s.problem.visits[s.problem.neighbours[seed, rank]].shipment)


@kernel
def remove_chain(s: Search, seed: int, most: int) -> None:
    """Remove the visits that precedence rules put right before and after a seed."""
    remove_shipment(s, s.problem.visits[seed].shipment)
    for is_forward in (False, True):
        visit = seed
        for _ in range(below(s, most + 1)):
            visit = next_in_chain(s, visit, is_forward)
            if visit < 0:
                break
            remove_shipment(s, s.problem.visits[visit].shipment)


@kernel
def remove_required(s: Search, most: int) -> None:
    """Remove shipments of the types that the last removed one requires, and so on for those."""
    p = s.problem
    slot = s.move.removed_count - 1
    end = slot + 1 + most
    while slot < s.move.removed_count < end:
        own = p.shipments[s.removed[slot].shipment].type
        if own >= 0:
            for index in range(p.requirement_starts[own], p.requirement_starts[own + 1]):
                required = pick_required_shipment(s, p.requirements[index].rule)
                if required >= 0:
                    remove_shipment(s, required)
        slot += 1


@kernel
def sort_removed(s: Search, first: int, ordering: int, is_mandatory_first: bool) -> None:
    """Sort from `first` on by one of the problem's orderings, or at random if it is negative.

    If `is_mandatory_first`, what must be served leads, and what was unserved leads that.
    """
    p = s.problem
    removed = s.removed
    count = s.move.removed_count
    for slot in range(first, count):
        entry = removed[slot]
        entry.sort_key = uniform(s) if ordering < 0 else p.orderings[ordering, entry.shipment]
        is_counted = s.per_shipment[entry.shipment].absences > 0
        if is_mandatory_first and (p.shipments[entry.shipment].is_mandatory or is_counted):
            entry.sort_key -= 1.0 if entry.was_served else 2.0  # other keys lie in [0, 1)
        if p.shipments[entry.shipment].is_required:
            entry.sort_key -= 3.0  # before the shipments that depend on it
    # Shell sort, with the spare slot behind the list to hold what is being moved.
    stride = 1
    while stride < (count - first) // 9:
        stride = 3 * stride + 1
    while stride:
        for slot in range(first + stride, count):
            removed[count] = removed[slot]
            hole = slot
            while (
                hole - stride >= first and removed[hole - stride].sort_key > removed[count].sort_key
            ):
                removed[hole] = removed[hole - stride]
                hole -= stride
            removed[hole] = removed[count]
        stride //= 3


@kernel
def sort_by_nearest_neighbour(s: Search, v: int) -> int:
    """Order the shipments as a walk from the vehicle's last stop, always to the nearest next one.

    Returns how many shipments it reaches. Where most legs are closed, no other order finds a tour.
    """
    p = s.problem
    removed = s.removed
    count = s.move.removed_count
    here = s.current.nodes[p.vehicles[v].end].previous
    s.counters.work += count * count // 2
    for slot in range(count):
        nearest = -1
        least = float(p.features.horizon)
        for other in range(slot, count):
            travel = leg(s, v, here, p.shipments[removed[other].shipment].first_pickup)[2]
            if travel * (1 + uniform(s)) < least:
                nearest = other
                least = float(travel)
        if nearest < 0:
            return slot
        removed[count] = removed[slot]
        removed[slot] = removed[nearest]
        removed[nearest] = removed[count]
        here = p.shipments[removed[slot].shipment].end_visit - 1
    return count
