"""Ruin and recreate under simulated annealing."""

from math import exp, inf, log

from .constraints.pins import is_free
from .data.random_numbers import below, uniform
from .data.search import Search
from .insertion.recreate import insertion_budget, least_insertion_cost, recreate, skip_price
from .prices import steer_prices
from .routes.edits import is_served
from .routes.undo_log import cost_rise, idle_rise, keep_move, save_if_best, undo_move
from .routes.update import is_timed_jointly, retime_all_routes, update_route
from .ruin.moves import begin_move, ruin
from .ruin.removal import remove_route
from .runtime.jit import inlined, kernel


@inlined
def _is_acceptable(s: Search, rise: float, threshold: float) -> bool:
    """Absences decide if they are counted, then skipped mandatory shipments, then cost."""
    skipped_rise = idle_rise(s)
    priced_rise = 0
    unassigned_rise = 0
    absences_rise = 0
    penalty_rise = 0.0
    for slot in range(s.move.removed_count):
        index = s.removed[slot].shipment
        newly_skipped = int(s.removed[slot].was_served) - int(is_served(s, index))
        if newly_skipped:
            shipment = s.problem.shipments[index]
            absences = s.per_shipment[index].absences
            penalty_rise += newly_skipped * shipment.penalty
            if shipment.is_mandatory and skip_price(s, index) < inf:
                rise += newly_skipped * skip_price(s, index)
                priced_rise += newly_skipped
            elif shipment.is_mandatory:
                skipped_rise += newly_skipped
            if absences:
                unassigned_rise += newly_skipped
                absences_rise += newly_skipped * absences
    if s.round.counts_absences and (unassigned_rise or absences_rise):
        return unassigned_rise < 0 or absences_rise < 0
    if priced_rise > 0 and s.score.skipped_mandatory + priced_rise > s.round.most_skipped:
        return False
    if skipped_rise:
        return skipped_rise < 0
    return penalty_rise * s.move.penalty_scale + rise < threshold


@kernel
def _drop_route(s: Search) -> None:
    """Empty the shortest route and allow one fewer, so that its shipments must fit elsewhere."""
    routes = s.current.routes
    shortest = -1
    offset = below(s, len(routes))
    for step in range(len(routes)):
        v = (offset + step) % len(routes)
        size = routes[v].size
        if size and is_free(s, v) and (shortest < 0 or size < routes[shortest].size):
            shortest = v
    if shortest < 0:
        s.fleet.target_routes = len(routes)
        return
    begin_move(s)
    remove_route(s, shortest)
    update_route(s, shortest)
    for slot in range(s.move.removed_count):
        mark = s.per_shipment[s.removed[slot].shipment]
        mark.absences = max(1, mark.absences)
    keep_move(s, cost_rise(s))
    s.fleet.max_routes = s.totals.routes


@inlined
def _rise(s: Search, duration_before: int) -> float:
    growth = s.global_duration.seconds - duration_before
    return cost_rise(s) + s.problem.features.global_duration_rate * growth


@inlined
def _try_move(s: Search, temperature: float) -> None:
    threshold = -temperature * log(1 - uniform(s))
    route_penalty = s.round.route_penalty * temperature
    routes_before = s.totals.routes
    duration_before = s.global_duration.seconds
    ruin(s, temperature)
    # Insertions cannot repair a route that an exchange has left late or overloaded.
    is_feasible = s.move.is_exhaustive or not (s.move.has_exchange and s.move.infeasible_count)
    if is_feasible:
        budget = insertion_budget(
            s,
            threshold + route_penalty * (routes_before - s.totals.routes),
            _rise(s, duration_before),
        )
        is_feasible = recreate(s, budget, least_insertion_cost(s)) and not s.move.infeasible_count
    threshold += route_penalty * (routes_before - s.totals.routes)
    is_feasible &= s.totals.routes <= s.fleet.max_routes
    if is_feasible and is_timed_jointly(s):
        retime_all_routes(s)
    rise = _rise(s, duration_before)
    if is_feasible and _is_acceptable(s, rise, threshold):
        keep_move(s, rise)
        save_if_best(s)
    else:
        undo_move(s)
        s.global_duration.seconds = duration_before


@kernel
def anneal(s: Search) -> None:
    """Make moves until the work limit, cooling as the work is done."""
    counters = s.counters
    first_work = counters.work
    while counters.work < s.round.work_limit and s.round.seed_count and not s.halt[0]:
        if s.totals.routes > s.fleet.target_routes and not s.totals.unassigned:
            _drop_route(s)
        temperature = s.round.temperature * exp(s.round.cooling * (first_work - counters.work))
        counters.moves += 1
        counters.work += 60
        _try_move(s, temperature)
        if s.round.counts_absences:
            for slot in range(min(s.totals.unassigned, s.params.moves.most_absences)):
                s.per_shipment[s.unassigned[slot]].absences += 1
        if s.round.prices_skips or s.round.prices_shortfall:
            steer_prices(s)
    counters.move_work += counters.work - first_work
