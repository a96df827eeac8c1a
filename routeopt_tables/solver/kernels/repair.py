"""Make the pinned routes feasible, before any other shipment is in their way.

Goods on board must be delivered, and a locked visit may need a required type or more load to join
it. Greedy insertion seldom finds the one order that new windows leave, so this is a ruin and
recreate of its own, whose only objective is to keep the rules.
"""

from math import inf

from .constraints.pins import is_movable
from .constraints.shipment_types import pick_required_shipment
from .data.random_numbers import below, happens, uniform
from .data.search import BEST, Search
from .insertion.best_position import find_position, insert_best
from .routes.edits import is_served
from .routes.undo_log import cost_rise, keep_move, touch, undo_move
from .routes.update import update_route
from .ruin.moves import begin_move
from .ruin.removal import remove_shipment, sort_removed
from .runtime.jit import inlined, kernel


@kernel
def _breaches(s: Search, v: int) -> float:
    """A route's violation, and one for each shipment on board that it does not deliver."""
    p = s.problem
    breaches = s.current.routes[v].violation
    node = p.vehicles[v].start
    while node != p.vehicles[v].last_locked:
        node = s.current.nodes[node].next
        index = p.visits[node].shipment
        breaches += p.shipments[index].locked_vehicle >= 0 and not is_served(s, index)
    return breaches


@inlined
def _rise_in_breaches(s: Search) -> float:
    """Over all routes, as one may take the required shipment of another."""
    rise = 0.0
    for slot in range(s.totals.touched):
        v = s.touched[slot]
        rise += s.current.routes[v].violation - s.backup.routes[v].violation
    for slot in range(s.move.removed_count):
        entry = s.removed[slot]
        if s.problem.shipments[entry.shipment].locked_vehicle >= 0:
            rise += int(entry.was_served) - int(is_served(s, entry.shipment))
    return rise


@inlined
def _remove_for_repair(s: Search, v: int) -> None:
    """Remove some of the route's shipments, and list those that might repair it."""
    p = s.problem
    is_infeasible = s.current.routes[v].violation > 0
    removal_chance = uniform(s) ** 2
    count = 0
    node = s.current.nodes[p.vehicles[v].start].next
    while node != p.vehicles[v].end:
        s.node_buffer[count] = node
        count += 1
        node = s.current.nodes[node].next
    for slot in range(count):
        index = p.visits[s.node_buffer[slot]].shipment
        if not is_served(s, index) or happens(s, removal_chance):
            remove_shipment(s, index)
        own = p.shipments[index].type
        if is_infeasible and own >= 0:
            for number in range(p.requirement_starts[own], p.requirement_starts[own + 1]):
                required = pick_required_shipment(s, p.requirements[number].rule)
                if required >= 0:
                    remove_shipment(s, required)
    if is_infeasible or not p.features.is_metric:
        # Any other shipment may bring the load that is short, or a way round a closed leg.
        for _ in range(below(s, s.params.moves.most_unassigned)):
            index = below(s, len(p.shipments))
            if is_movable(s, index) and not is_served(s, index):
                remove_shipment(s, index)


@inlined
def _try_repair(s: Search, v: int) -> None:
    p = s.problem
    begin_move(s)
    s.move.is_exhaustive = s.move.tries_all_routes = True
    s.move.may_open = False
    s.move.blink_chance = s.params.insertion.exhaustive_blink_chance * uniform(s) ** 3
    touch(s, v)
    _remove_for_repair(s, v)
    for slot in range(s.totals.touched):
        other = s.touched[slot]
        update_route(s, other)
        s.move.infeasible_count += s.current.routes[other].violation > 0
    sort_removed(s, 0, below(s, 2 * len(p.orderings)) - len(p.orderings), False)
    for slot in range(s.move.removed_count):
        index = s.removed[slot].shipment
        is_aboard = p.shipments[index].locked_vehicle >= 0
        if find_position(s, index, inf):
            best = s.candidates[BEST]
            is_stepping_stone = not p.features.is_metric and best.vehicle == v
            if is_aboard or best.violation < 0 or (is_stepping_stone and happens(s, 0.5)):
                insert_best(s)
    tolerance = 1.0 if happens(s, s.params.moves.repair_setback_chance) else 0.0
    if _rise_in_breaches(s) <= tolerance:
        keep_move(s, cost_rise(s))
    else:
        undo_move(s)


@kernel
def repair_pinned_routes(s: Search) -> None:
    """Until each is feasible and delivers all its goods, or the round's work is spent."""
    vehicles = s.problem.vehicles
    is_done = False
    while not is_done and s.counters.work < s.round.work_limit and not s.halt[0]:
        is_done = True
        for v in range(len(vehicles)):
            if not vehicles[v].is_closed and _breaches(s, v) > 0:
                is_done = False
                s.counters.work += 60
                _try_repair(s, v)
