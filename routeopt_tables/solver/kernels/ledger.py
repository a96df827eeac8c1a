"""Keep or undo a move, keep the score, and remember the best plan."""

from .jit import inlined, kernel
from .routes import copy_route, is_served
from .state import Search


@inlined
def _add_penalty(s: Search, amount: float) -> None:
    """Add without rounding error, by Knuth's two-sum."""
    score = s.score
    total = score.penalty + amount
    part = total - score.penalty
    score.penalty_error += (score.penalty - (total - part)) + (amount - part)
    score.penalty = total


@kernel
def _set_waiting(s: Search, index: int, is_waiting: bool) -> None:
    control, mark = s.control, s.per_shipment[index]
    if is_waiting and mark.waiting_slot < 0:
        mark.waiting_slot, s.waiting[control.waiting_count] = control.waiting_count, index
        control.waiting_count += 1
    elif not is_waiting and mark.waiting_slot >= 0:
        control.waiting_count -= 1
        last = s.waiting[control.waiting_count]
        s.waiting[mark.waiting_slot], s.per_shipment[last].waiting_slot = last, mark.waiting_slot
        mark.waiting_slot = -1


@inlined
def _end_move(s: Search) -> None:
    for index in range(s.control.touched_count):
        s.per_vehicle[s.touched[index]].is_touched = False
    for index in range(s.control.pool_count):
        s.per_shipment[s.pool[index].shipment].is_pooled = False
    s.control.touched_count, s.control.pool_count = 0, 0


@kernel
def keep_move(s: Search, cost_rise: float) -> None:
    control = s.control
    s.score.cost += cost_rise
    for index in range(control.touched_count):
        v = s.touched[index]
        s.score.missing += int(s.now.routes[v].is_stranded) - int(s.backup.routes[v].is_stranded)
        if not s.per_vehicle[v].is_unsaved:
            s.per_vehicle[v].is_unsaved, s.unsaved[control.unsaved_count] = True, v
            control.unsaved_count += 1
    for slot in range(control.pool_count):
        index = s.pool[slot].shipment
        change = int(s.pool[slot].was_served) - int(is_served(s, index))
        if change:
            s.score.missing += change * s.problem.shipments[index].is_mandatory
            _add_penalty(s, change * s.problem.shipments[index].penalty)
            _set_waiting(s, index, change > 0 and s.per_shipment[index].weight > 0)
    _end_move(s)


@kernel
def undo_move(s: Search) -> None:
    p, control = s.problem, s.control
    for slot in range(control.pool_count):
        shipment = p.shipments[s.pool[slot].shipment]
        for visit in range(shipment.first_pickup, shipment.end_visit):
            if not p.visits[visit].is_locked:
                s.now.nodes[visit].route = -1
    for index in range(control.touched_count):
        v = s.touched[index]
        control.active += int(s.backup.routes[v].size > 0) - int(s.now.routes[v].size > 0)
        control.work += 4 + s.backup.routes[v].size
        copy_route(p, s.backup, s.now, v)
        if s.now.routes[v].size == 0:
            s.spares[p.vehicles[v].kind] = v
    _end_move(s)


@kernel
def save_if_best(s: Search) -> None:
    score, best, control = s.score, s.best_score, s.control
    rise = (score.penalty - best.penalty) + (score.penalty_error - best.penalty_error)
    rise += score.cost - best.cost
    if score.missing < best.missing or (
        score.missing == best.missing and rise < -1e-12 * best.cost
    ):
        best.missing, best.cost = score.missing, score.cost
        best.penalty, best.penalty_error = score.penalty, score.penalty_error
        for index in range(control.unsaved_count):
            v = s.unsaved[index]
            s.per_vehicle[v].is_unsaved = False
            control.work += s.now.routes[v].size
            copy_route(s.problem, s.now, s.best, v)
        control.unsaved_count = 0


@kernel
def recount(s: Search) -> None:
    """Derive the score and the worker's lists from the routes and the plan's global duration."""
    p, control, score = s.problem, s.control, s.score
    score.missing, score.penalty, score.penalty_error = 0, 0.0, 0.0
    score.cost = p.features.span_rate * control.span
    control.active, control.waiting_count, control.unsaved_count = 0, 0, len(p.vehicles)
    for visit in range(p.features.visit_count):
        s.now.nodes[visit].route = -1
    for kind in range(len(s.spares)):
        s.spares[kind] = p.kind_members[p.kind_starts[kind]]
    for v in range(len(p.vehicles)):
        route, node = s.now.routes[v], p.vehicles[v].start
        s.per_vehicle[v].is_unsaved, s.unsaved[v] = True, v
        score.cost += route.cost
        score.missing += route.is_stranded
        control.active += route.size > 0
        for _ in range(route.size):
            node = s.now.nodes[node].next
            s.now.nodes[node].route = v
    for index in range(len(p.shipments)):
        shipment, mark, served = p.shipments[index], s.per_shipment[index], is_served(s, index)
        mark.waiting_slot = -1
        is_wanted = shipment.is_mandatory or shipment.penalty > control.wanted_penalty
        if is_wanted and (served or not mark.is_lonely):
            mark.weight = max(1, mark.weight)
        if not served:
            score.missing += shipment.is_mandatory
            _add_penalty(s, shipment.penalty)
            _set_waiting(s, index, mark.is_owned and mark.weight > 0)
