"""Branch and bound over the legs of breaks and the windows of visits."""

from math import inf

from ..constraints.breaks import (
    add_break_events,
    add_slot_options,
    apply_breaks,
    read_break_events,
    time_breaks,
)
from ..constraints.global_duration import add_global_events
from ..constraints.limits import limit_cost
from ..constraints.time_windows import open_from, open_until
from ..data.problem import NEVER, ROUTE_TIME
from ..data.scheduler import (
    BREAK_MODE,
    BREAK_SLOT,
    FIXED_LENGTHS,
    NOT_IN_NETWORK,
    STRETCH_AS_DECIDED,
    STRETCH_BEFORE_TRAVEL,
    WINDOW_SIDE,
    Scheduler,
    add_arc,
    add_option,
)
from ..data.search import Search
from ..runtime.jit import inlined, kernel
from .chain import time_chain
from .decisions import decide, decide_as_timed
from .events import cost_of_times, tighten
from .labelling import label_route
from .network import time_network


@kernel
def _apply_decisions(s: Search) -> bool:
    """Narrow the events' bounds by the decisions so far. False if no times are left."""
    scheduler = s.scheduler
    group = scheduler.group
    for index in range(group.event_count):
        event = scheduler.events[index]
        event.low, event.high = event.earliest, event.latest
        event.gap = event.lag
    for member_index in range(group.member_count):
        scheduler.members[member_index].placed = 0
        scheduler.members[member_index].break_mode = NOT_IN_NETWORK
    for depth in range(group.depth):
        decision = scheduler.decisions[depth]
        if decision.kind == BREAK_SLOT:
            placement = scheduler.placements[decision.subject]
            placement.slot = decision.first_value
            placement.length = decision.second_value
            scheduler.members[decision.member].placed += 1
        elif decision.kind == BREAK_MODE:
            scheduler.members[decision.member].break_mode = decision.first_value
        else:
            event = scheduler.events[decision.subject]
            event.low = max(event.low, decision.first_value)
            event.high = min(event.high, decision.second_value)
    for member_index in range(group.member_count):
        if not (apply_breaks(s, member_index) and tighten(s, member_index)):
            return False
    return True


@kernel
def _chains_suffice(s: Search) -> bool:
    """Whether the times that each route would choose alone are the cheapest for the group."""
    scheduler = s.scheduler
    events = scheduler.events
    for index in range(scheduler.group.arc_count):
        arc = scheduler.arcs[index]
        if events[arc.head].time < events[arc.tail].time + arc.gap:
            return False
    for member_index in range(scheduler.group.member_count):
        member = scheduler.members[member_index]
        duration = events[member.last].time - events[member.first].time
        could_be_shorter = duration > member.busy
        if could_be_shorter and limit_cost(s.problem, member.vehicle, ROUTE_TIME, duration) > 0:
            return False
        if member.break_mode != NOT_IN_NETWORK:
            return False
    return not scheduler.group.is_whole_plan


@kernel
def _time_as_network(s: Search) -> bool:
    scheduler = s.scheduler
    group = scheduler.group
    count = group.event_count
    standing_arcs = group.arc_count
    for member_index in range(group.member_count):
        if scheduler.members[member_index].break_mode != NOT_IN_NETWORK:
            count = add_break_events(s, member_index, count)
    passes = group.arc_count + 4
    plan_start, plan_end = count, count + 1
    if group.is_whole_plan:
        add_global_events(s, plan_start)
        count += 2
    for member_index in range(group.member_count):
        member = scheduler.members[member_index]
        if group.is_whole_plan:
            add_arc(scheduler, plan_start, member.first, 0)
        for index in range(member.first, member.last):
            add_arc(scheduler, index, index + 1, scheduler.events[index].gap)
        if group.is_whole_plan:
            add_arc(scheduler, member.last, plan_end, 0)
    is_feasible = time_network(s, count, passes)
    group.arc_count = standing_arcs
    return is_feasible


@kernel
def _relax(s: Search) -> float:
    """The cost of the cheapest times under the decisions so far, ignoring the open choices."""
    scheduler = s.scheduler
    scheduler.group.work += 20 + 5 * scheduler.group.event_count
    if not _apply_decisions(s):
        return inf
    for member_index in range(scheduler.group.member_count):
        member = scheduler.members[member_index]
        time_chain(scheduler, member.first, member.last)
    if _chains_suffice(s) or _time_as_network(s):
        return cost_of_times(s)
    return inf


@kernel
def _branch(s: Search, bound: float) -> bool:
    """Open a decision on the first rule that the present times ignore. False if there is none."""
    p = s.problem
    scheduler = s.scheduler
    group = scheduler.group
    used = scheduler.decisions[group.depth - 1].end_option if group.depth else 0
    decision = scheduler.decisions[group.depth]
    decision.first_option = used
    decision.bound = bound
    for member_index in range(group.member_count):
        member = scheduler.members[member_index]
        vehicle = p.vehicles[member.vehicle]
        if vehicle.first_break + member.placed < vehicle.end_break:
            decision.kind = BREAK_SLOT
            decision.member = member_index
            decision.subject = vehicle.first_break + member.placed
            decision.end_option = add_slot_options(s, member_index, used)
            return True
    if p.features.has_gaps:
        for index in range(group.event_count):
            event = scheduler.events[index]
            opens = open_from(p, event.node, event.time)
            if opens != event.time:
                closes = open_until(p, event.node, event.time)
                decision.kind = WINDOW_SIDE
                decision.subject = index
                used = add_option(scheduler, used, opens - event.time, opens, NEVER)
                decision.end_option = add_option(scheduler, used, event.time - closes, 0, closes)
                return True
    for member_index in range(group.member_count):
        if scheduler.members[member_index].break_mode != NOT_IN_NETWORK:
            continue
        if not (time_breaks(s, member_index, False) or time_breaks(s, member_index, True)):
            decision.kind = BREAK_MODE
            decision.member = member_index
            for mode in range(FIXED_LENGTHS, STRETCH_BEFORE_TRAVEL + 1):
                used = add_option(scheduler, used, mode, mode, 0)
            decision.end_option = used
            # These modes do not cover every way to stretch a break.
            group.is_proven = False
            return True
    return False


@kernel
def _take_next_option(scheduler: Scheduler, ceiling: float) -> bool:
    """Move to the best untried option of the deepest decision that has one."""
    options = scheduler.options
    while scheduler.group.depth:
        decision = scheduler.decisions[scheduler.group.depth - 1]
        if decision.first_option < decision.end_option and decision.bound < ceiling:
            best = decision.first_option
            for index in range(best + 1, decision.end_option):
                if options[index].score < options[best].score:
                    best = index
            decision.first_value = options[best].first_value
            decision.second_value = options[best].second_value
            decision.end_option -= 1
            options[best] = options[decision.end_option]
            return True
        scheduler.group.depth -= 1
    return False


@kernel
def _keep_times(s: Search) -> None:
    scheduler = s.scheduler
    for index in range(scheduler.group.event_count):
        event = scheduler.events[index]
        event.best_time = event.time
        event.best_high = event.high
    for member_index in range(scheduler.group.member_count):
        member = scheduler.members[member_index]
        member.best_cost = member.cost
        if member.break_mode != NOT_IN_NETWORK:
            time_breaks(s, member_index, False)
            read_break_events(s, member_index)
        vehicle = s.problem.vehicles[member.vehicle]
        for index in range(vehicle.first_break, vehicle.end_break):
            placement = scheduler.placements[index]
            placement.best_start, placement.best_end = placement.start, placement.end


@kernel
def _node_limits(s: Search) -> tuple[int, int]:
    """How many relaxations to solve once there is a timetable, and how many in all."""
    p = s.problem
    params = s.params.timing
    group = s.scheduler.group
    choices = 0
    for member_index in range(group.member_count):
        vehicle = p.vehicles[s.scheduler.members[member_index].vehicle]
        choices += vehicle.end_break - vehicle.first_break
        choices += vehicle.end_frequency - vehicle.first_frequency
        if p.features.has_gaps:
            choices += 3
    enough = 1 + params.nodes_per_choice * choices
    most = 1 + params.most_nodes_per_choice * choices
    enough = max(enough, params.least_nodes)
    most = max(most, params.least_nodes)
    if group.is_final and not s.halt[0]:
        enough = most = max(most, params.final_events // (group.event_count + 20))
    return enough, most


@inlined
def _is_thorough(s: Search) -> bool:
    return s.scheduler.group.is_final or s.params.timing.least_nodes > 0


@inlined
def _needs_labelling(s: Search) -> bool:
    vehicle = s.problem.vehicles[s.scheduler.members[0].vehicle]
    has_many_breaks = (
        vehicle.end_break - vehicle.first_break >= s.params.timing.labelling_from_breaks
    )
    return has_many_breaks and vehicle.first_frequency < vehicle.end_frequency


@inlined
def _label_route(s: Search, ceiling: float) -> bool:
    params = s.params.timing
    s.scheduler.group.most_labels = params.final_labels if _is_thorough(s) else params.labels
    s.scheduler.group.depth = 0
    return label_route(s, 0, ceiling)


@kernel
def _time_as_decided(s: Search, ceiling: float) -> float:
    """The cost of the cheapest times under decisions for every break and window, or infinity."""
    scheduler = s.scheduler
    group = scheduler.group
    cost = _relax(s)
    # A route's breaks enter the network only if they do not fit between its visits as they are.
    checked_depth = -1
    while cost < ceiling and checked_depth != group.depth:
        checked_depth = group.depth
        for member_index in range(group.member_count):
            is_outside = scheduler.members[member_index].break_mode == NOT_IN_NETWORK
            if is_outside and not (
                time_breaks(s, member_index, False) or time_breaks(s, member_index, True)
            ):
                decide(scheduler, group.depth, BREAK_MODE, member_index, 0, STRETCH_AS_DECIDED, 0)
                group.depth += 1
        if checked_depth != group.depth:
            cost = _relax(s)
    if cost < ceiling:
        _keep_times(s)
    return cost


@inlined
def _branch_and_bound(s: Search, ceiling: float) -> float:
    """Depth first, the likeliest option first, within the limits on nodes."""
    scheduler = s.scheduler
    group = scheduler.group
    group.depth = 0
    group.is_proven = True
    enough, most = _node_limits(s)
    best = inf
    best_time_sum = 0
    for solved in range(most):
        cost = _relax(s)
        time_sum = 0  # breaks ties in the final timetable, in favour of early times
        if group.is_final:
            for index in range(group.event_count):
                time_sum += scheduler.events[index].time
        is_tie = cost >= best * (1 - 1e-12)
        if cost < ceiling and not (is_tie and time_sum >= best_time_sum):
            if _branch(s, cost):
                group.depth += 1
            else:
                best = cost
                best_time_sum = time_sum
                ceiling = cost * (1 + 1e-12) + 1e-300 if group.is_final else cost * (1 - 1e-12)
                _keep_times(s)
        if not _take_next_option(scheduler, ceiling):
            return best
        if best < inf and solved + 1 >= enough:
            break
    group.is_proven = False
    return best


@kernel
def best_times(s: Search, ceiling: float) -> float:
    """The cost of the best times found below `ceiling` for the laid-out group, or infinity.

    They are left in the `best_` fields; `is_proven` tells whether none can be cheaper.
    """
    group = s.scheduler.group
    best = inf
    is_decided = False
    is_conclusive = False
    if group.member_count > 1:
        # Each route has been timed before. Branching on all of them again would take too long.
        group.depth = 0
        for member_index in range(group.member_count):
            decide_as_timed(s, member_index)
        is_decided = is_conclusive = True
    elif _needs_labelling(s):
        is_decided = _label_route(s, ceiling)
        is_conclusive = not is_decided
    if is_decided:
        cost = _time_as_decided(s, ceiling)
        # Labels know nothing of ride limits and precedence, so their decisions may leave no times.
        is_conclusive |= cost < inf
        if cost < ceiling:
            best = cost
            ceiling = cost * (1 + 1e-12) + 1e-300
    if is_conclusive and not _is_thorough(s):
        group.is_proven = False
        return best
    found = _branch_and_bound(s, ceiling)
    return found if found < inf else best
