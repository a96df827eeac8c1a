"""Insert the removed shipments one by one, and give up as soon as the move cannot be accepted."""

from math import inf

from ..data.random_numbers import happens
from ..data.search import BEST, Search
from ..runtime.jit import inlined, kernel
from .best_position import find_forced_position, find_position, insert_best


@inlined
def skip_price(s: Search, index: int) -> float:
    """What the move is charged for leaving a shipment out; infinite if that ranks before cost."""
    shipment = s.problem.shipments[index]
    mark = s.per_shipment[index]
    if not shipment.is_mandatory:
        return shipment.penalty * s.move.penalty_scale
    if s.round.prices_skips and mark.absences > 0:
        return s.prices.skip * (1 + mark.surcharge)
    return inf


@inlined
def insertion_budget(s: Search, threshold: float, rise: float) -> float:
    """What insertions may cost before the move is given up; infinite if it never is.

    `rise` is what the removals have added to the cost.
    """
    p = s.problem
    move = s.move
    is_judged_by_cost = not (
        s.round.counts_absences or move.infeasible_count or move.allows_infeasible
    )
    # Without the triangle inequality, an insertion may win back what another has cost.
    may_win_back = not p.features.is_metric and not happens(
        s, s.params.insertion.shortcut_budget_chance
    )
    if move.is_exhaustive or not is_judged_by_cost or may_win_back:
        return inf
    budget = threshold - rise
    for slot in range(move.removed_count):
        if not s.removed[slot].was_served:
            budget += skip_price(s, s.removed[slot].shipment)
    if s.round.prices_shortfall:
        for v in range(len(p.vehicles)):
            budget += s.current.routes[v].shortfall_cost
    return budget


@inlined
def least_insertion_cost(s: Search) -> float:
    """What the removed shipments cost wherever they go: the pay for visits that fill no wait."""
    cost = 0.0
    # In a move that tries every route, they may fill the waits of any.
    if not s.move.tries_all_routes:
        for slot in range(s.move.removed_count):
            cost += s.problem.shipments[s.removed[slot].shipment].least_pay
    if cost > 0:
        for index in range(s.totals.touched):
            v = s.touched[index]
            vehicle = s.problem.vehicles[v]
            wait = s.current.routes[v].duration - s.current.segments[vehicle.end].offset
            cost -= vehicle.per_second * max(0, wait)
    return cost


@inlined
def _find(s: Search, index: int, allowance: float, is_forced: bool) -> bool:
    """A forced shipment goes to the forced vehicle if it can, and else wherever it is cheapest."""
    v = s.move.forced_vehicle
    may_open = s.totals.routes < s.fleet.max_routes
    if is_forced and v >= 0 and (may_open or s.current.routes[v].size > 0):
        is_found = find_forced_position(s, index, allowance)
        if is_found and (s.move.allows_infeasible or s.candidates[BEST].violation <= 0):
            return True
    return find_position(s, index, allowance)


@inlined
def _is_beyond_repair(s: Search, inserted: int) -> bool:
    """Whether a route that is still infeasible after this insertion is likely to stay so.

    Shipments of required types come first, and no other can repair a route that lacks one.
    """
    p = s.problem
    has_other_causes = p.features.has_levels or not p.features.is_metric
    if len(p.requirements) == 0 or has_other_causes or s.move.tries_all_routes:
        return False
    return not p.shipments[inserted].is_required


@kernel
def recreate(s: Search, budget: float, least_cost: float) -> bool:
    """Insert the removed shipments in order. False once that is sure to cost over `budget`."""
    move = s.move
    for slot in range(move.removed_count):
        index = s.removed[slot].shipment
        shipment = s.problem.shipments[index]
        penalty = skip_price(s, index)
        is_forced = slot < move.forced_count
        is_needed = penalty == inf or shipment.locked_vehicle >= 0
        is_counted = s.round.counts_absences and s.per_shipment[index].absences > 0
        least_cost -= shipment.least_pay
        allowance = budget - max(0.0, least_cost)
        if not (is_needed or is_forced or is_counted):
            allowance = min(allowance, penalty)
        if _find(s, index, allowance, is_forced):
            budget -= s.candidates[BEST].cost
            insert_best(s)
        elif shipment.locked_vehicle >= 0 or (is_needed and budget < inf):
            return False
        elif not is_needed:
            budget -= penalty
        if budget <= max(0.0, least_cost) or s.halt[0]:
            return False
        if move.infeasible_count and slot >= move.forced_count and _is_beyond_repair(s, index):
            return False
    return True
