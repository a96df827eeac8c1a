"""Moves of whole stretches of routes, which removing and inserting visits seldom achieves."""

from math import inf

from .jit import inlined, kernel
from .pool import add_to_pool
from .routes import chosen, link, surcharge, touch, unlink
from .state import Search


@inlined
def is_free(s: Search, v: int) -> bool:
    """Whether the worker may rearrange the whole of this vehicle's route."""
    vehicle = s.problem.vehicles[v]
    return s.per_vehicle[v].is_owned and not vehicle.is_closed and vehicle.head == vehicle.start


@kernel
def _cut_tail(s: Search, v: int, after: int, to_vehicle: int, count: int) -> int:
    """Unlink the visits behind a node and list them in `picked` from `count` on.

    Shipments that the cut would split, or that may not go to the other vehicle, are pooled.
    """
    p, nodes, first = s.problem, s.now.nodes, count
    touch(s, v)
    node = nodes[after].next
    while node != p.vehicles[v].end:
        s.picked[count] = node
        count, node = count + 1, nodes[node].next
    for slot in range(first, count):
        visit, node = p.visits[s.picked[slot]], s.picked[slot]
        shipment = p.shipments[visit.shipment]
        is_split = visit.is_paired and not visit.is_pickup
        is_split = is_split and chosen(s, shipment.first_pickup, shipment.first_delivery) >= 0
        if is_split or surcharge(p, to_vehicle, visit.shipment) == inf:
            add_to_pool(s, visit.shipment)
        elif nodes[node].route >= 0:
            unlink(s, node)
    s.control.work += 6 * (count - first)
    return count


@kernel
def _append(s: Search, v: int, first: int, end: int) -> None:
    for slot in range(first, end):
        node = s.picked[slot]
        if not s.per_shipment[s.problem.visits[node].shipment].is_pooled:
            link(s, v, node, s.now.nodes[s.problem.vehicles[v].end].previous)


@kernel
def exchange_tails(s: Search, v: int, after: int, other: int, other_after: int) -> None:
    """Swap what follows a node on each of two free routes. From their starts, swap the vehicles."""
    middle = _cut_tail(s, v, after, other, 0)
    end = _cut_tail(s, other, other_after, v, middle)
    _append(s, other, 0, middle)
    _append(s, v, middle, end)


@kernel
def reverse(s: Search, v: int, after: int, last: int) -> None:
    """Turn round the visits behind a node, up to and with `last`. Pairs within them are pooled."""
    p, nodes, count, node = s.problem, s.now.nodes, 0, after
    touch(s, v)
    while node != last:
        node = nodes[node].next
        s.picked[count] = node
        count += 1
    for slot in range(count):
        node = s.picked[slot]
        visit = p.visits[node]
        shipment = p.shipments[visit.shipment]
        unlink(s, node)
        link(s, v, node, after)
        if visit.is_paired and not visit.is_pickup:
            pickup = chosen(s, shipment.first_pickup, shipment.first_delivery)
            for earlier in range(slot):
                if s.picked[earlier] == pickup:
                    add_to_pool(s, visit.shipment)
    s.control.work += 6 * count
