"""Insert the removed shipments one by one, and give up as soon as the move cannot be accepted."""

from math import inf

from ..data.search import BEST, Search
from ..routes.undo_log import cost_rise
from ..runtime.jit import inlined, kernel
from .best_position import find_forced_position, find_position, insert_best


@inlined
def insertion_budget(s: Search, threshold: float) -> float:
    """What insertions may cost before the move is sure to be refused; infinite if unknown."""
    p = s.problem
    move = s.move
    is_judged_by_cost = not (
        s.round.counts_absences or move.infeasible_count or move.allows_infeasible
    )
    insertions_only_cost = p.features.is_metric and p.features.global_duration_rate == 0
    if p.features.is_tiny or not (is_judged_by_cost and insertions_only_cost):
        return inf
    budget = threshold - cost_rise(s)
    for slot in range(move.removed_count):
        if not s.removed[slot].was_served:
            shipment = p.shipments[s.removed[slot].shipment]
            budget += inf if shipment.is_mandatory else shipment.penalty * move.penalty_scale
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


@kernel
def recreate(s: Search, budget: float, least_cost: float) -> bool:
    """Insert the removed shipments in order. False once that is sure to cost over `budget`."""
    move = s.move
    for slot in range(move.removed_count):
        index = s.removed[slot].shipment
        shipment = s.problem.shipments[index]
        penalty = shipment.penalty * move.penalty_scale
        is_forced = slot < move.forced_count
        is_needed = shipment.is_mandatory or shipment.locked_vehicle >= 0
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
        else:
            budget -= penalty
        if budget <= max(0.0, least_cost) or s.halt[0]:
            return False
    return True
