"""Exchange the tails of two routes (2-opt*), or reverse a part of one (2-opt)."""

from math import inf

from ..constraints.visits import cost_on_vehicle
from ..data.search import Search
from ..routes.edits import link, routed_alternative, unlink
from ..routes.undo_log import touch
from ..runtime.jit import kernel
from .removal import remove_shipment


@kernel
def _cut_tail(s: Search, v: int, after: int, to_vehicle: int, count: int) -> int:
    """Unlink the visits behind a node and list them in `node_buffer` from `count` on.

    Shipments that the cut would split, or that may not go to the other vehicle, are removed.
    """
    p = s.problem
    nodes = s.current.nodes
    first = count
    touch(s, v)
    node = nodes[after].next
    while node != p.vehicles[v].end:
        s.node_buffer[count] = node
        count += 1
        node = nodes[node].next
    for slot in range(first, count):
        visit = p.visits[s.node_buffer[slot]]
        node = s.node_buffer[slot]
        shipment = p.shipments[visit.shipment]
        is_split = visit.is_paired and not visit.is_pickup
        is_split = (
            is_split and routed_alternative(s, shipment.first_pickup, shipment.first_delivery) >= 0
        )
        if is_split or cost_on_vehicle(p, to_vehicle, visit.shipment) == inf:
            remove_shipment(s, visit.shipment)
        elif nodes[node].route >= 0:
            unlink(s, node)
    s.counters.work += 6 * (count - first)
    return count


@kernel
def _append(s: Search, v: int, first: int, end: int) -> None:
    for slot in range(first, end):
        node = s.node_buffer[slot]
        if not s.per_shipment[s.problem.visits[node].shipment].is_removed:
            link(s, v, node, s.current.nodes[s.problem.vehicles[v].end].previous)


@kernel
def exchange_tails(s: Search, v: int, after: int, other: int, other_after: int) -> None:
    """Swap what follows a node on each of two free routes. From their starts, swap the vehicles."""
    middle = _cut_tail(s, v, after, other, 0)
    end = _cut_tail(s, other, other_after, v, middle)
    _append(s, other, 0, middle)
    _append(s, v, middle, end)


@kernel
def reverse(s: Search, v: int, after: int, last: int) -> None:
    """Reverse the visits behind a node, up to and with `last`. Pairs within them are removed."""
    p = s.problem
    nodes = s.current.nodes
    count = 0
    node = after
    touch(s, v)
    while node != last:
        node = nodes[node].next
        s.node_buffer[count] = node
        count += 1
    for slot in range(count):
        node = s.node_buffer[slot]
        visit = p.visits[node]
        shipment = p.shipments[visit.shipment]
        unlink(s, node)
        link(s, v, node, after)
        if visit.is_paired and not visit.is_pickup:
            pickup = routed_alternative(s, shipment.first_pickup, shipment.first_delivery)
            for earlier in range(slot):
                if s.node_buffer[earlier] == pickup:
                    remove_shipment(s, visit.shipment)
    s.counters.work += 6 * count
