"""Time one route with the routes that precedence rules tie to it, or the whole plan at once."""

from math import inf

from ..constraints.precedence import add_conflicting_routes
from ..data.search import Search
from ..routes.edits import is_used
from ..runtime.jit import inlined, kernel
from .branching import best_times
from .decisions import load_present_times
from .events import lay_out


@kernel
def _time_group(s: Search, ceiling: float, timed_count: int) -> float:
    """The cost of the best times for the scheduler's routes, or infinity.

    Where partners on other routes leave no times, their routes join the group, and what that
    adds to their costs is counted too. The first `timed_count` routes are to be timed afresh, and
    the others start from their present times.
    """
    group = s.scheduler.group
    group.may_move_partners = False
    present_cost_of_others = 0.0
    while True:
        lay_out(s)
        for member_index in range(timed_count, group.member_count):
            load_present_times(s, member_index)
        cost = best_times(s, ceiling + present_cost_of_others) - present_cost_of_others
        if not group.may_move_partners:
            if cost < inf or group.is_final or not group.has_partners or group.tries_left == 0:
                break
            group.may_move_partners = True
        else:
            if cost == inf:
                break
            count = timed_count = group.member_count
            present_cost_of_others += add_conflicting_routes(s)
            if group.member_count == count:
                # Either these times suit the partners after all, or the group may not grow.
                if count >= s.params.timing.most_group_routes:
                    cost = inf
                break
            if count == 1:
                group.tries_left -= 1
    s.counters.work += group.work
    group.work = 0
    return cost


@inlined
def time_route(s: Search, v: int, ceiling: float) -> float:
    """The cost of a route's best times if that is below `ceiling`, or else infinity."""
    s.scheduler.members[0].vehicle = v
    s.scheduler.group.member_count = 1
    return _time_group(s, ceiling, 1)


@kernel
def time_all_routes(s: Search, ceiling: float) -> bool:
    """Time all used routes together, with the global duration cost. False if that fails."""
    group = s.scheduler.group
    group.member_count = 0
    for v in range(len(s.current.routes)):
        if is_used(s, v):
            s.scheduler.members[group.member_count].vehicle = v
            group.member_count += 1
    if group.member_count == 0:
        return True
    group.is_whole_plan = s.problem.features.global_duration_rate > 0
    cost = _time_group(s, ceiling, 0)
    group.is_whole_plan = False
    return cost < inf
