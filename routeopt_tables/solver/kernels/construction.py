"""The first solution: load the given routes, then insert all else that fits."""

from math import inf

from .constraints.global_duration import measure_global_duration
from .constraints.loads import could_hold
from .constraints.pins import is_free, is_movable
from .constraints.time_windows import overlaps_shift
from .constraints.visits import cost_on_vehicle
from .data.search import Search
from .insertion.best_position import find_position
from .insertion.recreate import recreate
from .routes.edits import connect, is_served, link, unlink
from .routes.evaluation import evaluate_route
from .routes.undo_log import keep_move, recount, touch
from .routes.update import update_route
from .ruin.moves import begin_move
from .ruin.removal import remove_route, remove_shipment, sort_removed
from .runtime.jit import inlined, kernel


@inlined
def _suits_no_vehicle(s: Search, index: int) -> bool:
    """Whether each vehicle is not allowed, is too small, or works at other times."""
    p = s.problem
    shipment = p.shipments[index]
    for v in range(len(p.vehicles)):
        vehicle = p.vehicles[v]
        if vehicle.is_closed or cost_on_vehicle(p, v, index) == inf:
            continue
        can_pick_up = shipment.first_pickup == shipment.first_delivery
        can_deliver = shipment.first_delivery == shipment.end_visit
        for visit in range(shipment.first_pickup, shipment.end_visit):
            if could_hold(p, v, visit) and overlaps_shift(p, v, visit):
                can_pick_up |= p.visits[visit].is_pickup
                can_deliver |= not p.visits[visit].is_pickup
        if can_pick_up and can_deliver:
            return False
    return True


@kernel
def reset(s: Search) -> None:
    """Empty every route, and find the shipments that no vehicle can serve alone."""
    p = s.problem
    for v in range(len(p.vehicles)):
        connect(s, v, p.vehicles[v].start, p.vehicles[v].end)
        update_route(s, v)
    keep_move(s, 0.0)
    measure_global_duration(s)
    recount(s)
    begin_move(s)
    s.move.blink_chance = 0.0
    for index in range(len(p.shipments)):
        shipment = p.shipments[index]
        mark = s.per_shipment[index]
        if shipment.locked_vehicle >= 0 or not is_movable(s, index) or s.halt[0]:
            continue
        if not shipment.has_requirement:
            mark.fails_alone = not find_position(s, index, inf)
        mark.is_impossible = (
            mark.fails_alone and not p.features.company_may_help
        ) or _suits_no_vehicle(s, index)
        mark.fails_alone |= mark.is_impossible


@kernel
def _make_feasible(s: Search, v: int) -> None:
    """Take shipments off an infeasible route, the most harmful first, while any can go."""
    p = s.problem
    nodes = s.current.nodes
    while s.current.routes[v].violation > 0:
        worst = -1
        least_violation = inf
        node = nodes[p.vehicles[v].start].next
        while node != p.vehicles[v].end:
            index = p.visits[node].shipment
            # A pair is judged by its delivery, without which the route is still well formed.
            is_last = not (p.visits[node].is_paired and p.visits[node].is_pickup)
            if is_last and is_movable(s, index) and not (s.halt[0] and worst >= 0):
                after = nodes[node].previous
                unlink(s, node)
                violation = evaluate_route(s, v, inf)[0]
                link(s, v, node, after)
                if p.shipments[index].is_mandatory:
                    violation += 1e-9  # among equals, an optional one goes
                if violation < least_violation:
                    worst = index
                    least_violation = violation
            node = nodes[node].next
        if worst < 0:
            return
        remove_shipment(s, worst)
        update_route(s, v)


@kernel
def load(s: Search) -> None:
    """Put routes on the empty plan. `node_buffer` lists each one's start node, then its visits."""
    p = s.problem
    v = 0
    for slot in range(s.round.given_count):
        node = s.node_buffer[slot]
        if node >= p.features.visit_count:
            v = s.current.nodes[node].route
            touch(s, v)
        else:
            link(s, v, node, s.current.nodes[p.vehicles[v].end].previous)
    for index in range(s.totals.touched):
        update_route(s, s.touched[index])
        _make_feasible(s, s.touched[index])
    keep_move(s, 0.0)


@kernel
def construct(s: Search) -> None:
    """Insert all that fits, worth it or not: it is easier to drop shipments than to add groups."""
    p = s.problem
    move = s.move
    begin_move(s)
    for index in range(len(p.shipments)):
        if p.shipments[index].locked_vehicle < 0 and not is_served(s, index):
            remove_shipment(s, index)
    sort_removed(s, 0, 0, True)
    move.forced_count = move.removed_count
    move.blink_chance = 0.0
    move.is_construction = True
    move.tries_all_routes = (
        p.features.visit_count <= s.params.insertion.all_routes_first_plan_visits
    )
    recreate(s, inf, 0.0)
    keep_move(s, 0.0)
    for v in range(len(p.vehicles)):
        _make_feasible(s, v)
    keep_move(s, 0.0)


@kernel
def empty_short_routes(s: Search) -> None:
    """Make a solution legal by giving up the routes that are short of their load intervals."""
    begin_move(s)
    for v in range(len(s.current.routes)):
        if s.current.routes[v].shortfall > 0 and is_free(s, v):
            remove_route(s, v)
            update_route(s, v)
    keep_move(s, 0.0)
