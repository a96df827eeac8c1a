"""Branch and bound over the legs of breaks and the windows of visits."""

from math import inf

from ..jit import kernel
from ..problem import NEVER, ROUTE_TIME
from ..routes import limit_cost, open_from, open_until
from ..state import Search
from .breaks import (
    FIXED_LENGTHS,
    STRETCH_BEFORE_TRAVEL,
    UNTIED,
    apply_breaks,
    fit_breaks,
    read_tied_breaks,
    tie_breaks,
)
from .chain import time_chain
from .events import add_arc, add_free_event, cost_of_times, tighten
from .network import time_network
from .records import BREAK_SLOT, REST_MODE, WINDOW_SIDE, Clock
from .slots import add_option, offer_slots

# Relaxations to solve per break and route: once there is an answer, and in all.
_HASTY_NODES, _HASTY_LIMIT = 2, 24
_GROUP_LIMIT = 4
_TINY_NODES = 400
# The final timetable may spend this many events' worth of relaxations on a group.
_FINAL_EVENTS = 400_000


@kernel
def _apply_decisions(s: Search) -> bool:
    clock, events = s.clock, s.clock.events
    for index in range(clock.dial.event_count):
        event = events[index]
        event.low, event.high, event.gap = event.earliest, event.latest, event.lag
    for number in range(clock.dial.member_count):
        clock.members[number].placed, clock.members[number].rest_mode = 0, UNTIED
    for depth in range(clock.dial.depth):
        decision = clock.decisions[depth]
        if decision.kind == BREAK_SLOT:
            placement = clock.placements[decision.subject]
            placement.slot, placement.length = decision.where, decision.amount
            clock.members[decision.member].placed += 1
        elif decision.kind == REST_MODE:
            clock.members[decision.member].rest_mode = decision.where
        else:
            event = events[decision.subject]
            event.low, event.high = max(event.low, decision.where), min(event.high, decision.amount)
    for number in range(clock.dial.member_count):
        if not (apply_breaks(s, number) and tighten(s, number)):
            return False
    return True


@kernel
def _chains_suffice(s: Search) -> bool:
    """Whether the times that each route would choose alone are the cheapest for the group."""
    clock, events = s.clock, s.clock.events
    for index in range(clock.dial.arc_count):
        arc = clock.arcs[index]
        if events[arc.head].time < events[arc.tail].time + arc.gap:
            return False
    for number in range(clock.dial.member_count):
        member = clock.members[number]
        duration = events[member.last].time - events[member.first].time
        could_be_shorter = duration > member.busy
        if could_be_shorter and limit_cost(s.problem, member.vehicle, ROUTE_TIME, duration) > 0:
            return False
        if member.rest_mode != UNTIED:
            return False
    return not clock.dial.has_span


@kernel
def _time_jointly(s: Search) -> bool:
    clock, dial = s.clock, s.clock.dial
    count, standing_arcs = dial.event_count, dial.arc_count
    for number in range(dial.member_count):
        if clock.members[number].rest_mode != UNTIED:
            count = tie_breaks(s, number, count)
    passes = dial.arc_count + 4
    if dial.has_span:
        for side in range(2):
            add_free_event(clock, count + side, 0, s.problem.features.horizon, 0)
            clock.events[count + side].slope = (2 * side - 1) * s.problem.features.span_rate
    for number in range(dial.member_count):
        member = clock.members[number]
        if dial.has_span:
            add_arc(clock, count, member.first, 0)
        for index in range(member.first, member.last):
            add_arc(clock, index, index + 1, clock.events[index].gap)
        if dial.has_span:
            add_arc(clock, member.last, count + 1, 0)
    is_feasible = time_network(s, count + 2 * dial.has_span, passes)
    dial.arc_count = standing_arcs
    return is_feasible


@kernel
def _relax(s: Search) -> float:
    """The cheapest times under the decisions so far, with every open choice left out."""
    clock = s.clock
    clock.dial.work += 20 + 5 * clock.dial.event_count
    if not _apply_decisions(s):
        return inf
    for number in range(clock.dial.member_count):
        time_chain(clock, clock.members[number].first, clock.members[number].last)
    if _chains_suffice(s) or _time_jointly(s):
        return cost_of_times(s)
    return inf


@kernel
def _branch(s: Search, bound: float) -> bool:
    """Open a decision on the first choice that the present times dodge. False if there is none."""
    p, clock, dial = s.problem, s.clock, s.clock.dial
    decision = clock.decisions[dial.depth]
    used = clock.decisions[dial.depth - 1].end_option if dial.depth else 0
    decision.first_option, decision.bound = used, bound
    for number in range(dial.member_count):
        member = clock.members[number]
        vehicle, decision.member = p.vehicles[member.vehicle], number
        if vehicle.first_break + member.placed < vehicle.end_break:
            decision.kind, decision.subject = BREAK_SLOT, vehicle.first_break + member.placed
            decision.end_option = offer_slots(s, number, used)
            return True
    for index in range(dial.event_count if p.features.has_gaps else 0):
        node, time = clock.events[index].node, clock.events[index].time
        opens, closes = open_from(p, node, time), open_until(p, node, time)
        if opens != time:
            decision.kind, decision.subject = WINDOW_SIDE, index
            used = add_option(clock, used, opens - time, opens, NEVER)
            decision.end_option = add_option(clock, used, time - closes, 0, closes)
            return True
    for number in range(dial.member_count):
        decision.member = number
        if clock.members[number].rest_mode != UNTIED:
            continue
        if not (fit_breaks(s, number, False) or fit_breaks(s, number, True)):
            # These modes do not cover every way to stretch a break.
            decision.kind, dial.is_proven = REST_MODE, False
            for mode in range(FIXED_LENGTHS, STRETCH_BEFORE_TRAVEL + 1):
                used = add_option(clock, used, mode, mode, 0)
            decision.end_option = used
            return True
    return False


@kernel
def _take_next_option(clock: Clock, ceiling: float) -> bool:
    """Move to the best untried option of the deepest decision that has one."""
    while clock.dial.depth:
        decision = clock.decisions[clock.dial.depth - 1]
        if decision.first_option < decision.end_option and decision.bound < ceiling:
            best = decision.first_option
            for index in range(best + 1, decision.end_option):
                if clock.options[index].score < clock.options[best].score:
                    best = index
            decision.where, decision.amount = clock.options[best].where, clock.options[best].amount
            decision.end_option -= 1
            clock.options[best] = clock.options[decision.end_option]
            return True
        clock.dial.depth -= 1
    return False


@kernel
def _keep_times(s: Search) -> None:
    clock = s.clock
    for index in range(clock.dial.event_count):
        event = clock.events[index]
        event.best_time, event.best_high = event.time, event.high
    for number in range(clock.dial.member_count):
        member = clock.members[number]
        member.best_cost, vehicle = member.cost, s.problem.vehicles[member.vehicle]
        if member.rest_mode != UNTIED:
            fit_breaks(s, number, False)
            read_tied_breaks(s, number)
        for index in range(vehicle.first_break, vehicle.end_break):
            placement = clock.placements[index]
            placement.best_start, placement.best_end = placement.start, placement.end


@kernel
def _node_budgets(s: Search) -> tuple[int, int]:
    p, clock, choices = s.problem, s.clock, 0
    for number in range(clock.dial.member_count):
        vehicle = p.vehicles[clock.members[number].vehicle]
        choices += vehicle.end_break - vehicle.first_break + 3 * p.features.has_gaps
        choices += vehicle.end_frequency - vehicle.first_frequency
    enough, most = 1 + _HASTY_NODES * choices, 1 + _HASTY_LIMIT * choices
    if clock.dial.member_count > 1:
        enough, most = 1, 1 + _GROUP_LIMIT * choices
    if p.features.is_tiny:
        enough = most = _TINY_NODES
    if clock.dial.is_final and not s.halt[0]:
        enough = most = max(most, _FINAL_EVENTS // (clock.dial.event_count + 20))
    return enough, most


@kernel
def best_times(s: Search, ceiling: float) -> float:
    """The cost of the best times found below `ceiling` for the laid-out group, or infinity.

    They are left in the `best_` fields; `is_proven` tells whether none can be cheaper.
    """
    clock, dial = s.clock, s.clock.dial
    dial.depth, dial.is_proven = 0, True
    enough, most = _node_budgets(s)
    best, best_lateness = inf, 0
    for solved in range(most):
        cost, lateness = _relax(s), 0
        if dial.is_final:
            for index in range(dial.event_count):
                lateness += clock.events[index].time
        is_tie = cost >= best * (1 - 1e-12)
        if cost < ceiling and not (is_tie and lateness >= best_lateness):
            if _branch(s, cost):
                dial.depth += 1
            else:
                best, best_lateness = cost, lateness
                ceiling = cost * (1 + 1e-12) + 1e-300 if dial.is_final else cost * (1 - 1e-12)
                _keep_times(s)
        if not _take_next_option(clock, ceiling):
            return best
        if best < inf and solved + 1 >= enough:
            break
    dial.is_proven = False
    return best
