"""Keep or undo a move, keep the score, and remember the best solution."""

from ..constraints.loads import reprice_shortfalls
from ..data.problem import Problem
from ..data.search import Search
from ..data.solution import Solution
from ..runtime.jit import inlined, kernel
from .edits import is_served


@kernel
def _copy_route(p: Problem, source: Solution, target: Solution, v: int) -> None:
    vehicle = p.vehicles[v]
    target.routes[v] = source.routes[v]
    for load_type in range(p.demands.shape[1]):
        target.cargo[v, load_type] = source.cargo[v, load_type]
    for index in range(vehicle.first_break, vehicle.end_break):
        target.breaks[index] = source.breaks[index]
    node = vehicle.start
    for _ in range(source.routes[v].size + 2):
        target.nodes[node] = source.nodes[node]
        if p.features.has_segments:
            target.segments[node] = source.segments[node]
        if p.features.has_levels:
            for load_type in range(p.demands.shape[1]):
                target.levels[node, load_type] = source.levels[node, load_type]
        node = source.nodes[node].next


@inlined
def touch(s: Search, v: int) -> None:
    """Back a route up. This must precede every change to it."""
    if not s.per_vehicle[v].is_touched:
        s.per_vehicle[v].is_touched = True
        s.touched[s.totals.touched] = v
        s.totals.touched += 1
        s.counters.work += 8 + s.current.routes[v].size
        _copy_route(s.problem, s.current, s.backup, v)


@inlined
def cost_rise(s: Search) -> float:
    """What the move under way has added to the costs of the routes."""
    rise = 0.0
    for index in range(s.totals.touched):
        v = s.touched[index]
        rise += s.current.routes[v].cost - s.backup.routes[v].cost
    return rise


@inlined
def idle_rise(s: Search) -> int:
    """How many more vehicles that should be used the move under way has left idle."""
    rise = 0
    for index in range(s.totals.touched):
        v = s.touched[index]
        rise += int(s.current.routes[v].is_left_idle) - int(s.backup.routes[v].is_left_idle)
    return rise


@inlined
def _add_penalty(s: Search, amount: float) -> None:
    """Add without rounding error, by Knuth's two-sum."""
    score = s.score
    total = score.penalty + amount
    part = total - score.penalty
    score.penalty_error += (score.penalty - (total - part)) + (amount - part)
    score.penalty = total


@kernel
def _set_unassigned(s: Search, index: int, is_unassigned: bool) -> None:
    totals = s.totals
    mark = s.per_shipment[index]
    if is_unassigned and mark.unassigned_slot < 0:
        mark.unassigned_slot = totals.unassigned
        s.unassigned[totals.unassigned] = index
        totals.unassigned += 1
    elif not is_unassigned and mark.unassigned_slot >= 0:
        totals.unassigned -= 1
        last = s.unassigned[totals.unassigned]
        s.unassigned[mark.unassigned_slot] = last
        s.per_shipment[last].unassigned_slot = mark.unassigned_slot
        mark.unassigned_slot = -1


@inlined
def _end_move(s: Search) -> None:
    for index in range(s.totals.touched):
        s.per_vehicle[s.touched[index]].is_touched = False
    for index in range(s.move.removed_count):
        s.per_shipment[s.removed[index].shipment].is_removed = False
    s.totals.touched = 0
    s.move.removed_count = 0


@kernel
def keep_move(s: Search, rise: float) -> None:
    totals = s.totals
    s.score.cost += rise
    s.score.skipped_mandatory += idle_rise(s)
    for index in range(totals.touched):
        v = s.touched[index]
        s.score.short_routes += int(s.current.routes[v].shortfall > 0) - int(
            s.backup.routes[v].shortfall > 0
        )
        if not s.per_vehicle[v].is_unsaved:
            s.per_vehicle[v].is_unsaved = True
            s.unsaved[totals.unsaved] = v
            totals.unsaved += 1
    for slot in range(s.move.removed_count):
        index = s.removed[slot].shipment
        newly_skipped = int(s.removed[slot].was_served) - int(is_served(s, index))
        if newly_skipped:
            shipment = s.problem.shipments[index]
            if shipment.is_mandatory:
                s.score.skipped_mandatory += newly_skipped
            _add_penalty(s, newly_skipped * shipment.penalty)
            _set_unassigned(s, index, newly_skipped > 0 and s.per_shipment[index].absences > 0)
    totals.fewest_unassigned = min(totals.fewest_unassigned, totals.unassigned)
    _end_move(s)


@kernel
def undo_move(s: Search) -> None:
    p = s.problem
    for slot in range(s.move.removed_count):
        shipment = p.shipments[s.removed[slot].shipment]
        for visit in range(shipment.first_pickup, shipment.end_visit):
            if not p.visits[visit].is_locked:
                s.current.nodes[visit].route = -1
    for index in range(s.totals.touched):
        v = s.touched[index]
        s.totals.routes += int(s.backup.routes[v].size > 0) - int(s.current.routes[v].size > 0)
        s.counters.work += 4 + s.backup.routes[v].size
        _copy_route(p, s.backup, s.current, v)
        if s.current.routes[v].size == 0:
            s.empty_vehicles[p.vehicles[v].kind] = v
    _end_move(s)


@inlined
def _is_better_than_best(s: Search) -> bool:
    score, best = s.score, s.best_score
    if score.short_routes != best.short_routes:
        return score.short_routes < best.short_routes
    if score.skipped_mandatory != best.skipped_mandatory:
        return score.skipped_mandatory < best.skipped_mandatory
    rise = (score.penalty - best.penalty) + (score.penalty_error - best.penalty_error)
    rise += score.cost - best.cost
    return rise < -1e-12 * best.cost


@kernel
def save_as_best(s: Search) -> None:
    score, best = s.score, s.best_score
    best.short_routes = score.short_routes
    best.skipped_mandatory = score.skipped_mandatory
    best.penalty = score.penalty
    best.penalty_error = score.penalty_error
    best.cost = score.cost
    for index in range(s.totals.unsaved):
        v = s.unsaved[index]
        s.per_vehicle[v].is_unsaved = False
        s.counters.work += s.current.routes[v].size
        _copy_route(s.problem, s.current, s.best, v)
    s.totals.unsaved = 0


@inlined
def save_if_best(s: Search) -> None:
    if _is_better_than_best(s):
        save_as_best(s)


@kernel
def recount(s: Search) -> None:
    """Derive the score and the worker's lists from the routes and the plan's global duration."""
    p = s.problem
    totals = s.totals
    score = s.score
    score.short_routes = 0
    score.skipped_mandatory = 0
    score.penalty = score.penalty_error = 0.0
    score.cost = p.features.global_duration_rate * s.global_duration.seconds
    totals.routes = 0
    totals.unassigned = 0
    totals.unsaved = len(p.vehicles)
    for visit in range(p.features.visit_count):
        s.current.nodes[visit].route = -1
    for kind in range(len(s.empty_vehicles)):
        s.empty_vehicles[kind] = p.kind_members[p.kind_starts[kind]]
    for v in range(len(p.vehicles)):
        route = s.current.routes[v]
        s.per_vehicle[v].is_unsaved = True
        s.unsaved[v] = v
        score.cost += route.cost
        score.skipped_mandatory += route.is_left_idle
        score.short_routes += route.shortfall > 0
        totals.routes += route.size > 0
        node = p.vehicles[v].start
        for _ in range(route.size):
            node = s.current.nodes[node].next
            s.current.nodes[node].route = v
    for index in range(len(p.shipments)):
        shipment = p.shipments[index]
        mark = s.per_shipment[index]
        served = is_served(s, index)
        mark.unassigned_slot = -1
        is_wanted = shipment.is_mandatory or shipment.penalty > s.round.high_penalty
        if is_wanted and (served or not mark.fails_alone):
            mark.absences = max(1, mark.absences)
        if not served:
            score.skipped_mandatory += shipment.is_mandatory
            _add_penalty(s, shipment.penalty)
            _set_unassigned(s, index, mark.is_owned and mark.absences > 0)
    totals.fewest_unassigned = totals.unassigned
    reprice_shortfalls(s)
