"""Remove strings of visits from routes that pass near one visit.

This is the ruin of Christiaens and Vanden Berghe's "Slack Induction by String Removals" (2020).
"""

from math import log

from ..constraints.pins import is_movable
from ..data.random_numbers import below, happens, uniform
from ..data.search import Search
from ..routes.edits import is_served
from ..runtime.jit import kernel
from .removal import remove_shipment


@kernel
def remove_string(s: Search, visit: int, longest: float) -> None:
    """Remove a string that holds `visit`. At times some visits in its middle stay."""
    p = s.problem
    params = s.params.ruin
    nodes = s.current.nodes
    size = s.current.routes[nodes[visit].route].size
    visit_count = p.features.visit_count
    length = min(size, 1 + int(uniform(s) * min(size, longest)))
    kept = 0
    if 1 < length < size and happens(s, params.split_chance):
        kept = min(size - length, 1 + int(log(1 - uniform(s)) / log(1 - params.split_end_chance)))
    total = length + kept
    behind = 0
    ahead = 0
    node = nodes[visit].previous
    while behind < total - 1 and node < visit_count:
        behind += 1
        node = nodes[node].previous
    node = nodes[visit].next
    while ahead < total - 1 and node < visit_count:
        ahead += 1
        node = nodes[node].next
    least = total - 1 - ahead
    node = visit
    for _ in range(least + below(s, behind - least + 1)):
        node = nodes[node].previous
    gap = 1 + below(s, length - 1)
    count = 0
    for position in range(total):
        if not gap <= position < gap + kept:
            s.node_buffer[count] = node
            count += 1
        node = nodes[node].next
    for slot in range(count):
        index = p.visits[s.node_buffer[slot]].shipment
        if not (s.move.keeps_required and p.shipments[index].is_required):
            remove_shipment(s, index)
    s.counters.work += 10 + total


@kernel
def remove_strings_near(s: Search, seed: int) -> None:
    """Remove a string from each of a few routes near `seed`, and retry unserved shipments."""
    p = s.problem
    params = s.params.ruin
    longest = min(params.longest_string, max(2.0, p.features.visit_count / max(1, s.totals.routes)))
    strings = 1 + int(uniform(s) * (4 * params.mean_removed / (1 + longest) - 1))
    unserved = 1 + below(s, params.most_unserved)
    s.counters.stamp += 1
    for rank in range(p.neighbours.shape[1]):
        visit = p.neighbours[seed, rank]
        index = p.visits[visit].shipment
        v = s.current.nodes[visit].route
        s.counters.work += 1
        if strings == 0 and rank >= params.least_neighbours:
            return
        if not is_movable(s, index):
            continue
        if v >= 0 and strings and s.per_vehicle[v].stamp != s.counters.stamp:
            s.per_vehicle[v].stamp = s.counters.stamp
            remove_string(s, visit, longest)
            strings -= 1
        elif v < 0 and unserved and not is_served(s, index):
            is_hopeful = s.move.is_exhaustive or not s.per_shipment[index].fails_alone
            if is_hopeful or happens(s, params.hopeless_chance):
                remove_shipment(s, index)
                unserved -= 1
