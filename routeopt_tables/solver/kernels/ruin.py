"""Remove strings of visits from routes that pass near one visit.

This is the ruin of Christiaens and Vanden Berghe's "Slack Induction by String Removals" (2020).
"""

from math import log

from .chance import below, uniform
from .jit import kernel
from .pool import add_to_pool, is_movable
from .routes import is_served
from .state import Search

_MEAN_REMOVED = 10
_LONGEST_STRING = 10
_SPLIT_CHANCE = 0.5
_SPLIT_END_CHANCE = 0.1
_MOST_UNSERVED = 12
_LEAST_WALK = 16
_LONELY_CHANCE = 0.1


@kernel
def remove_string(s: Search, visit: int, longest: float) -> None:
    """Pool a string that holds `visit`. Half the time, some visits in its middle stay."""
    p, nodes = s.problem, s.now.nodes
    size, visit_count = s.now.routes[nodes[visit].route].size, p.features.visit_count
    length, kept = min(size, 1 + int(uniform(s) * min(size, longest))), 0
    if 1 < length < size and uniform(s) < _SPLIT_CHANCE:
        kept = min(size - length, 1 + int(log(1 - uniform(s)) / log(1 - _SPLIT_END_CHANCE)))
    total, behind, ahead, node = length + kept, 0, 0, nodes[visit].previous
    while behind < total - 1 and node < visit_count:
        behind, node = behind + 1, nodes[node].previous
    node = nodes[visit].next
    while ahead < total - 1 and node < visit_count:
        ahead, node = ahead + 1, nodes[node].next
    least, node = total - 1 - ahead, visit
    for _ in range(least + below(s, behind - least + 1)):
        node = nodes[node].previous
    gap, count = 1 + below(s, length - 1), 0
    for position in range(total):
        if not gap <= position < gap + kept:
            s.picked[count] = node
            count += 1
        node = nodes[node].next
    for slot in range(count):
        add_to_pool(s, p.visits[s.picked[slot]].shipment)
    s.control.work += 10 + total


@kernel
def ruin_around(s: Search, seed: int) -> None:
    """Pool a string from each of a few routes near `seed`, and unserved shipments on the way."""
    p, control = s.problem, s.control
    longest = min(_LONGEST_STRING, max(2.0, p.features.visit_count / max(1, control.active)))
    strings = 1 + int(uniform(s) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    unserved = 1 + below(s, _MOST_UNSERVED)
    control.stamp += 1
    for rank in range(p.neighbours.shape[1]):
        visit = p.neighbours[seed, rank]
        index, v = p.visits[visit].shipment, s.now.nodes[visit].route
        control.work += 1
        if strings == 0 and rank >= _LEAST_WALK:
            return
        if not is_movable(s, index):
            continue
        if v >= 0 and strings and s.per_vehicle[v].stamp != control.stamp:
            s.per_vehicle[v].stamp = control.stamp
            remove_string(s, visit, longest)
            strings -= 1
        elif v < 0 and unserved and not is_served(s, index):
            is_hopeful = p.features.is_tiny or not s.per_shipment[index].is_lonely
            if is_hopeful or uniform(s) < _LONELY_CHANCE:
                add_to_pool(s, index)
                unserved -= 1
