"""The order in which pairs come off a vehicle: last in first out, or first in first out."""

from ..data.problem import FIRST_IN_FIRST_OUT, LAST_IN_FIRST_OUT, Problem
from ..data.search import Search
from ..routes.edits import is_served
from ..runtime.jit import inlined, kernel


@kernel
def unloading_violations(s: Search, v: int) -> int:
    """How many pairs come off out of turn."""
    p = s.problem
    aboard = s.scheduler.queue
    front = back = 0
    violations = 0
    node = s.current.nodes[p.vehicles[v].start].next
    for _ in range(s.current.routes[v].size):
        visit = p.visits[node]
        if visit.is_paired and visit.is_pickup:
            # Goods on board whose delivery is still to be inserted are in nobody's way yet.
            if is_served(s, visit.shipment):
                aboard[back] = visit.shipment
                back += 1
        elif visit.is_paired and p.vehicles[v].unloading == LAST_IN_FIRST_OUT:
            back -= 1
            violations += aboard[back] != visit.shipment
        elif visit.is_paired:
            violations += aboard[front] != visit.shipment
            front += 1
        node = s.current.nodes[node].next
    return violations


@inlined
def pairs_ahead(p: Problem, v: int, loaded_before: int, loaded_since: int) -> int:
    """How many pairs must come off, no more and no fewer, while a new pair is aboard.

    `loaded_before` were aboard at its pickup, and `loaded_since` came aboard after it.
    """
    return loaded_before if p.vehicles[v].unloading == FIRST_IN_FIRST_OUT else loaded_since
