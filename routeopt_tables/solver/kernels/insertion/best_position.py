"""Find the best position for one shipment: estimate many, then evaluate the likeliest exactly."""

from math import inf

from ..constraints.global_duration import measure_global_duration
from ..constraints.precedence import mark_order, narrow_window, propagate_bounds, restore_bounds
from ..data.random_numbers import happens
from ..data.search import BEST, Search
from ..routes.edits import link, unlink
from ..routes.evaluation import evaluate_route
from ..routes.undo_log import touch
from ..routes.update import link_and_update_sums, update_cost, update_sums
from ..runtime.jit import inlined, kernel
from .route_selection import scan_all, scan_empty, scan_near, scan_regardless, scan_touched

# The sets of routes that are scanned, in this order. The first two ignore the rules.
_FORCED, _INFEASIBLE, _TOUCHED, _NEAR, _ALL, _EMPTY = range(6)


@kernel
def _scan(s: Search, stage: int, first: int, second: int) -> None:
    if stage == _TOUCHED:
        scan_touched(s, first, second)
    elif stage == _NEAR:
        scan_near(s, first, second)
    elif stage == _ALL:
        scan_all(s, first, second)
    elif stage == _EMPTY:
        scan_empty(s, first, second)
    elif stage == _FORCED:
        scan_regardless(s, s.move.forced_vehicle, first, second)
    else:
        for index in range(s.totals.touched):
            if s.current.routes[s.touched[index]].violation > 0:
                scan_regardless(s, s.touched[index], first, second)


@inlined
def _scan_alternatives(s: Search, stage: int, index: int) -> None:
    """Scan for each visit that could serve the shipment, or for each pair of them."""
    shipment = s.problem.shipments[index]
    first, middle, end = shipment.first_pickup, shipment.first_delivery, shipment.end_visit
    if first < middle < end and shipment.locked_vehicle < 0:
        for pickup in range(first, middle):
            for delivery in range(middle, end):
                if end - first > 2:
                    s.counters.stamp += 1
                _scan(s, stage, pickup, delivery)
        return
    if middle < end:
        first = middle
    for visit in range(first, end):
        if end - first > 1:
            s.counters.stamp += 1
        _scan(s, stage, visit, -1)


@inlined
def _link_candidate(s: Search, index: int) -> None:
    candidate = s.candidates[index]
    link(s, candidate.vehicle, candidate.first, candidate.after_first)
    if candidate.second >= 0:
        link(s, candidate.vehicle, candidate.second, candidate.after_second)


@kernel
def _evaluate_candidates(s: Search, ignores_rules: bool) -> None:
    """Make the best of the shortlist the best candidate, if it beats that."""
    best = s.candidates[BEST]
    for index in range(s.insertion.candidate_count):
        candidate = s.candidates[index]
        route = s.current.routes[candidate.vehicle]
        violation, cost = 0.0, candidate.cost
        if cost >= best.cost and not (ignores_rules or s.move.is_exhaustive):
            break
        if not candidate.is_exact:
            _link_candidate(s, index)
            ceiling = inf if ignores_rules else route.cost + best.cost - candidate.global_cost
            # Timing several routes together is slow, so only a few candidates may ask for it.
            group = s.scheduler.group
            group.tries_left = s.insertion.group_tries_left
            violation, cost = evaluate_route(s, candidate.vehicle, ceiling)
            s.insertion.group_tries_left = group.tries_left
            group.tries_left = -1
            if candidate.second >= 0:
                unlink(s, candidate.second)
            unlink(s, candidate.first)
            s.insertion.is_timed = False
            violation -= route.violation
            cost = cost - route.cost + candidate.global_cost
        if violation < best.violation or (violation == best.violation and cost < best.cost):
            s.candidates[BEST] = s.candidates[index]
            best.violation, best.cost = violation, cost
            s.insertion.is_timed = not candidate.is_exact
    s.insertion.candidate_count = 0


@inlined
def _is_stage_due(s: Search, stage: int, is_wanted: bool) -> bool:
    move = s.move
    params = s.params.insertion
    best = s.candidates[BEST]
    if stage == _INFEASIBLE:
        return move.infeasible_count > 0
    if best.violation < 0:
        return False
    if stage == _TOUCHED:
        return s.totals.touched <= params.most_changed_routes
    if stage == _EMPTY:
        return move.may_open and s.totals.routes < s.fleet.max_routes
    if stage == _ALL and not move.tries_all_routes:
        if best.vehicle >= 0 or not (is_wanted or move.is_construction):
            return False
        is_small = s.problem.features.visit_count <= params.always_fallback_visits
        return move.is_construction or is_small or happens(s, params.fallback_chance)
    return True


@inlined
def _try_stage(s: Search, stage: int, index: int) -> None:
    ignores_rules = stage <= _INFEASIBLE
    # Estimates may be too high, which an exhaustive move allows for.
    is_bounded = not (ignores_rules or s.move.is_exhaustive)
    s.insertion.bound = s.candidates[BEST].cost if is_bounded else inf
    _scan_alternatives(s, stage, index)
    if s.insertion.candidate_count:
        _evaluate_candidates(s, ignores_rules)


@kernel
def _apply_precedence(s: Search, index: int, first: int) -> None:
    # All alternatives of a pickup or a delivery have the same rules.
    shipment = s.problem.shipments[index]
    is_pair = first < shipment.first_delivery < shipment.end_visit
    mark_order(s, first, shipment.first_delivery if is_pair else -1)
    propagate_bounds(s)


@inlined
def _begin_insertion(s: Search, index: int, allowance: float, violation: float) -> None:
    shipment = s.problem.shipments[index]
    first = shipment.first_pickup if shipment.locked_vehicle < 0 else shipment.first_delivery
    s.insertion.is_ordered = s.problem.features.has_precedences and not s.move.is_exhaustive
    if s.insertion.is_ordered:
        _apply_precedence(s, index, first)
    for visit in range(first, shipment.end_visit):
        narrow_window(s, visit)
    s.insertion.group_tries_left = -1 if s.move.tries_all_routes else s.params.timing.group_tries
    best = s.candidates[BEST]
    best.vehicle = -1
    best.cost = allowance
    best.violation = violation
    s.counters.stamp += 1


@kernel
def find_position(s: Search, index: int, allowance: float) -> bool:
    """Leave as the best candidate the cheapest below `allowance`, or one that repairs a route."""
    _begin_insertion(s, index, allowance, 0.0)
    is_wanted = s.problem.shipments[index].is_mandatory or s.per_shipment[index].absences > 0
    for stage in range(_INFEASIBLE, _EMPTY + 1):
        if _is_stage_due(s, stage, is_wanted):
            _try_stage(s, stage, index)
    if s.insertion.narrowed_count:
        restore_bounds(s)
    return s.candidates[BEST].vehicle >= 0


@kernel
def find_forced_position(s: Search, index: int, allowance: float) -> bool:
    """Leave as the best candidate the one on the forced vehicle that breaks the rules least."""
    _begin_insertion(s, index, allowance, inf)
    _try_stage(s, _FORCED, index)
    if s.insertion.narrowed_count:
        restore_bounds(s)
    return s.candidates[BEST].vehicle >= 0


@kernel
def insert_best(s: Search) -> None:
    best = s.candidates[BEST]
    v = best.vehicle
    route = s.current.routes[v]
    touch(s, v)
    s.move.infeasible_count -= route.violation > 0
    is_feasible = route.violation == 0 and best.violation == 0
    cost = route.cost + best.cost - best.global_cost if is_feasible else inf
    time_warp = 0
    # An empty route's sums and bounds may be those of a leg that cannot be driven.
    if is_feasible and route.size and best.second < 0:
        link_and_update_sums(s, v, best.first, best.after_first)
    else:
        _link_candidate(s, BEST)
        time_warp = update_sums(s, v)
    update_cost(s, v, time_warp, cost, is_feasible and s.insertion.is_timed)
    s.move.infeasible_count += route.violation > 0
    if s.problem.features.global_duration_rate > 0:
        measure_global_duration(s)
