"""Ruin and recreate under simulated annealing."""

from math import exp, inf, log

from .chance import below, uniform
from .insertion import find_place, take_place
from .jit import inlined, kernel
from .ledger import keep_move, save_if_best, undo_move
from .moves import begin_move, ruin
from .pool import pool_route
from .pricing import adopt_times
from .problem import NEVER
from .routes import is_served
from .splices import is_free
from .state import CHOICE, Search
from .timing.groups import time_group
from .upkeep import refresh


@inlined
def _cost_rise(s: Search) -> float:
    rise = 0.0
    for index in range(s.control.touched_count):
        v = s.touched[index]
        rise += s.now.routes[v].cost - s.backup.routes[v].cost
    return rise


@inlined
def _room_to_spend(s: Search, threshold: float) -> float:
    """What insertions may cost before the move is sure to be refused; infinite if unknown."""
    p, control = s.problem, s.control
    is_plain = not (control.is_squeezing or control.broken_count or control.is_wild)
    if not (is_plain and p.features.is_metric) or p.features.is_tiny or p.features.span_rate > 0:
        return inf
    room = threshold - _cost_rise(s)
    for slot in range(control.pool_count):
        if not s.pool[slot].was_served:
            shipment = p.shipments[s.pool[slot].shipment]
            room += inf if shipment.is_mandatory else shipment.penalty * control.penalty_scale
    return room


@inlined
def _sure_cost(s: Search) -> float:
    """What the pool will cost wherever it goes: the pay for its visits, unless they fill waits."""
    cost = 0.0
    for slot in range(s.control.pool_count):
        cost += s.problem.shipments[s.pool[slot].shipment].least_pay
    for index in range(s.control.touched_count if cost else 0):
        v = s.touched[index]
        vehicle, route = s.problem.vehicles[v], s.now.routes[v]
        cost -= vehicle.per_second * max(0, route.duration - s.now.guides[vehicle.end].offset)
    return cost


@kernel
def recreate(s: Search, room: float, sure_cost: float) -> bool:
    """Insert the pool in order. False once that has cost, or is sure to, more than `room`."""
    p, control = s.problem, s.control
    for slot in range(control.pool_count):
        index = s.pool[slot].shipment
        shipment, is_forced = p.shipments[index], slot < control.forced_count
        penalty = shipment.penalty * control.penalty_scale
        is_needed = shipment.is_mandatory or shipment.anchor >= 0
        is_squeezed = control.is_squeezing and s.per_shipment[index].weight > 0
        sure_cost -= shipment.least_pay
        allowance = room - max(0.0, sure_cost)
        if not (is_needed or is_forced or is_squeezed):
            allowance = min(allowance, penalty)
        v, may_open = control.forced_vehicle, control.active < control.max_active
        is_forced &= v >= 0 and (may_open or s.now.routes[v].size > 0)
        for attempt in range(1 - is_forced, 2):
            is_found = find_place(s, index, allowance, attempt == 0)
            # Outside wild moves, a forced place that breaks a rule would only waste the move.
            if is_found and (control.is_wild or s.offers[CHOICE].violation <= 0):
                break
        if s.offers[CHOICE].vehicle >= 0:
            room -= s.offers[CHOICE].cost
            take_place(s)
        elif shipment.anchor >= 0:
            return False
        else:
            room -= inf if is_needed and room < inf else penalty
        if room <= max(0.0, sure_cost) or s.halt[0]:
            return False
    return True


@kernel
def time_whole_plan(s: Search) -> bool:
    """Time all used routes together, with the global duration cost. Sets `control.span`."""
    clock, dial = s.clock, s.clock.dial
    dial.member_count, first, last = 0, NEVER, 0
    for v in range(len(s.now.routes)):
        route = s.now.routes[v]
        if route.size or (s.problem.vehicles[v].is_always_used and not route.is_stranded):
            clock.members[dial.member_count].vehicle = v
            dial.member_count += 1
    if dial.member_count == 0:
        s.control.span = 0
        return True
    dial.has_span = s.problem.features.span_rate > 0
    is_timed = time_group(s, inf) < inf
    dial.has_span = False
    if is_timed:
        adopt_times(s)
        for number in range(dial.member_count):
            first = min(first, clock.events[clock.members[number].first].best_time)
            last = max(last, clock.events[clock.members[number].last].best_time)
        s.control.span = last - first
    return is_timed


@inlined
def _is_acceptable(s: Search, cost_rise: float, threshold: float) -> bool:
    p, control = s.problem, s.control
    missing, waiting, weight, penalty = 0, 0, 0, 0.0
    for index in range(control.touched_count):
        v = s.touched[index]
        missing += int(s.now.routes[v].is_stranded) - int(s.backup.routes[v].is_stranded)
    for slot in range(control.pool_count):
        index, served = s.pool[slot].shipment, is_served(s, s.pool[slot].shipment)
        change, mark = int(s.pool[slot].was_served) - int(served), s.per_shipment[index]
        missing += change * p.shipments[index].is_mandatory
        penalty += change * p.shipments[index].penalty
        waiting, weight = waiting + change * (mark.weight > 0), weight + change * mark.weight
    if control.is_squeezing and (waiting or weight):
        return waiting < 0 or weight < 0
    return missing < 0 if missing else penalty * control.penalty_scale + cost_rise < threshold


@kernel
def _drop_route(s: Search) -> None:
    """Empty a short route and allow one vehicle fewer, so that its shipments must fit elsewhere."""
    p, control, shortest = s.problem, s.control, -1
    offset = below(s, len(p.vehicles))
    for step in range(len(p.vehicles)):
        v = (offset + step) % len(p.vehicles)
        size = s.now.routes[v].size
        if size and is_free(s, v) and (shortest < 0 or size < s.now.routes[shortest].size):
            shortest = v
    if shortest < 0:
        control.is_shrinking = False
        return
    begin_move(s)
    pool_route(s, shortest)
    refresh(s, shortest)
    for slot in range(control.pool_count):
        mark = s.per_shipment[s.pool[slot].shipment]
        mark.weight = max(1, mark.weight)
    keep_move(s, _cost_rise(s))
    control.max_active = control.active


@kernel
def anneal(s: Search) -> None:
    """Make moves until the work limit, cooling as the work is done."""
    p, control = s.problem, s.control
    first_work, features = control.work, p.features
    control.fewest_waiting = control.waiting_count
    is_joint = features.is_tiny and (features.has_links or features.span_rate > 0)
    while control.work < control.work_limit and control.seed_count and not s.halt[0]:
        may_shrink = control.is_shrinking and control.active > control.fewest_active
        if may_shrink and not control.waiting_count:
            _drop_route(s)
        temperature = control.temperature * exp(control.cooling * (first_work - control.work))
        threshold, span = -temperature * log(1 - uniform(s)), control.span
        control.penalty_scale = 1 + control.greed * max(0.0, temperature - control.coldest)
        tax, active = control.route_tax * temperature, control.active
        control.moves += 1
        control.work += 60
        ruin(s, temperature)
        # Inserting does not mend a route that a splice has left late or overloaded.
        is_hopeful = features.is_tiny or not (control.is_spliced and control.broken_count)
        room = _room_to_spend(s, threshold + tax * (active - control.active))
        # A thorough move counts on nothing, as visits may fill the waits of other routes too.
        sure_cost = 0.0 if control.is_thorough else _sure_cost(s)
        is_whole = is_hopeful and recreate(s, room, sure_cost)
        is_whole &= not control.broken_count
        if is_whole and is_joint:
            is_whole = time_whole_plan(s)
        rise = _cost_rise(s) + features.span_rate * (control.span - span)
        threshold += tax * (active - control.active)
        if is_whole and control.active <= control.max_active and _is_acceptable(s, rise, threshold):
            keep_move(s, rise)
            save_if_best(s)
            control.fewest_waiting = min(control.fewest_waiting, control.waiting_count)
        else:
            undo_move(s)
            control.span = span
        for slot in range(min(control.waiting_count, 200) * control.is_squeezing):
            s.per_shipment[s.waiting[slot]].weight += 1
    control.move_work += control.work - first_work
